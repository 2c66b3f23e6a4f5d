/** `preemptible` on fibers, and what hosts/compile/preemptible/for-fibers.ts has plain code call. */
import { SWITCH } from "../../src/core/op.js";
import { due, isNested } from "../../src/core/scheduler.js";
import { $cleanUpThrew, $enterCleanUp, $isCutOff, $leaveCleanUp } from "../../src/core/unwinding.js";
import {
  $atomicTimer,
  $beginAtomic,
  $endAtomic,
  $obstruct,
  $resumed,
  beginSleep,
  checkAction,
  enterRegion,
  isInRegion,
  isOpen,
  isTimer,
  leaveRegion,
} from "../../src/preemptible/region.js";
import { $canPause, $enter, $passReturn, $pause } from "./fibers.js";

export { $atomicTimer, $beginAtomic, $endAtomic, $obstruct, due };

const SLEEPER = Object.freeze({
  delay(time: unknown): void {
    if (due) $pause();
    if (beginSleep(time) === SWITCH) $pause();
    $resumed();
  },
});

type Constructor = new (...values: unknown[]) => object;

/** A proxy is a native frame on every version of XS. These keep `new.target` and `instanceof` from seeing it. */
const AS_ITSELF: ProxyHandler<Constructor> = Object.freeze({
  construct: (target: Constructor, values: unknown[], newTarget: Constructor) =>
    Reflect.construct(target, values, newTarget.prototype === target.prototype ? target : newTarget),
  get: (target: Constructor, key: PropertyKey) =>
    key === Symbol.hasInstance ? (value: unknown) => value instanceof target : Reflect.get(target, key),
});

export function preemptible(action: () => unknown): unknown {
  const fiber = $enter();
  if (fiber) return fiber;
  checkAction(action);
  if (due && !isNested()) $pause();
  enterRegion();
  try {
    const result = action();
    if (due && !isNested()) $pause();
    return result;
  } finally {
    leaveRegion();
  }
}

/** @inline */
function mayPause(): boolean {
  return isOpen() && $canPause();
}

export function $point(): void {
  if (mayPause()) {
    $pause();
    $resumed();
  } else $obstruct();
}

/** The object of a call of `delay`. */
export function $timer(value: unknown): unknown {
  return mayPause() && isTimer(value) ? SLEEPER : $atomicTimer(value);
}

export function $atomically(value: () => unknown): unknown {
  if (!isInRegion()) return value();
  $beginAtomic();
  try {
    return value();
  } finally {
    $endAtomic();
  }
}

/** Whether the method is the one that all functions have. It reads no property, since a getter or a proxy would see that. */
function inherits(value: unknown, method: "call" | "apply" | "bind"): value is Constructor {
  if (typeof value !== "function") return false;
  let owner: object | null = value;
  while (owner && !Object.hasOwn(owner, method)) owner = Object.getPrototypeOf(owner);
  return owner === Object.getPrototypeOf(inherits);
}

/** The object of a call of `call` or `apply`. */
export function $toCall(value: unknown, method: "call" | "apply"): unknown {
  return isOpen() && inherits(value, method) ? new Proxy(value, AS_ITSELF) : value;
}

/** The object of a call of `bind`, whose result can be called anywhere. A class's own code never meets the proxy. */
export function $toBind(value: unknown): unknown {
  if (!inherits(value, "bind")) return value;
  return { bind: (self: unknown, ...values: unknown[]) => new Proxy(value.bind(self, ...values), AS_ITSELF) };
}

export function $guardCatch(error: unknown): void {
  $passReturn(error);
  if (mayPause() && $isCutOff(error)) $pause();
}

export function $beginFinally(): void {
  if (mayPause()) $enterCleanUp();
}

export function $finallyThrew(error: unknown): void {
  $passReturn(error);
  if (mayPause()) $cleanUpThrew(error);
}

export function $endFinally(): void {
  if (mayPause() && $leaveCleanUp()) $pause();
}
