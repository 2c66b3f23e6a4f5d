/** `setTimeout` and its family, on Moddable's Timer, and the clock and the promise queue that go with them. */
import { now, port } from "../../src/core/port.js";
import { fault, watchResult } from "../../src/core/reports.js";

export interface TimerClass {
  set(callback: () => void, interval: number, repeat: number): unknown;
  clear(timer: never): void;
}

type Callback = (...values: unknown[]) => void;

/** Moddable's Timer takes 32 signed bits, which is 24.8 days. */
const LONGEST = 0x7fffffff;

/** A board never exits, so there is nothing for `unref` to do. */
export class TimerHandle {
  constructor(public timer: unknown) {}

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }
}

function checked(callback: Callback): Callback {
  if (typeof callback !== "function") throw new TypeError(`The callback must be a function, not ${typeof callback}.`);
  return callback;
}

/** As in Node, a delay below 1 ms, or one that is no number, is 1 ms. Unlike in Node, a long one is kept. */
const interval = (ms: unknown): number => (Number(ms) >= 1 ? Math.trunc(Number(ms)) : 1);

const ORIGIN = /* @__PURE__ */ Object.freeze({ describe: () => "a setTimeout callback" });

/** A failure is a fault, as that of one of the kernel's timers is. Before the kernel has started, it is the host's. */
export function callForTimer(callback: Callback, values: unknown[]): void {
  try {
    const result: unknown = callback(...values);
    if (result !== undefined && port) watchResult(result, ORIGIN);
  } catch (error) {
    if (!port) throw error;
    fault(error, ORIGIN);
  }
}

/** One timer of the host's after another, until `ms` have passed. */
function setInSteps(Timer: TimerClass, callback: () => void, ms: number, repeat: number): TimerHandle {
  const handle = new TimerHandle(undefined);
  const wait = (left: number): void => {
    const next = (): void => {
      if (left > LONGEST) return wait(left - LONGEST);
      if (repeat) wait(repeat);
      callback();
    };
    handle.timer = Timer.set(next, Math.min(left, LONGEST), 0);
  };
  if (ms < Infinity) wait(ms);
  return handle;
}

export type Timers = Record<"setTimeout" | "setInterval", (callback: Callback, ms?: number) => TimerHandle> &
  Record<"setImmediate", (callback: Callback) => TimerHandle> &
  Record<"clearTimeout" | "clearInterval" | "clearImmediate", (handle?: unknown) => void>;

/** Jest loads the kernel more than once, so a simulation gives the `caller` of its own. */
export function timersOn(host: TimerClass, caller = callForTimer): Timers {
  // A preloaded function may hold only constants.
  const Timer = host;
  const call = caller;
  const start = (callback: Callback, values: unknown[], first: number, repeat: number): TimerHandle =>
    first > LONGEST
      ? setInSteps(Timer, () => call(callback, values), first, repeat)
      : new TimerHandle(Timer.set(() => call(callback, values), first, repeat));
  const clear = (handle?: unknown): void => {
    if (handle instanceof TimerHandle) Timer.clear(handle.timer as never);
  };
  return {
    setTimeout: (callback: Callback, ms?: number, ...values: unknown[]) =>
      start(checked(callback), values, interval(ms), 0),
    setInterval: (callback: Callback, ms?: number, ...values: unknown[]) =>
      start(checked(callback), values, interval(ms), interval(ms)),
    setImmediate: (callback: Callback, ...values: unknown[]) => start(checked(callback), values, 0, 0),
    clearTimeout: clear,
    clearInterval: clear,
    clearImmediate: clear,
  };
}

export function queueMicrotask(callback: () => void): void {
  checked(callback);
  void Promise.resolve().then(() => callback());
}

/** Bound, for the reason that `console`'s methods are. */
export const performance = /* @__PURE__ */ Object.freeze({ now: /* @__PURE__ */ now.bind(null) });
