/** A task's state inside `preemptible`, and the rules that twins and fibers share. */
import { checkFunction, kindOf } from "../core/checks.js";
import { now } from "../core/port.js";
import { pinned, running } from "../core/scheduler.js";
import { Sleep } from "../time/delay.js";
import { explainOverrunsWith } from "../core/overruns.js";
import { spend } from "../time/spend.js";
import type { Task } from "../core/task.js";
import { hasDeadline, isBeingDeleted } from "../core/status.js";
import { blockUntil, timeOut } from "../core/waitable.js";

interface Region {
  /** How many frames that must stay atomic are under way. Undefined outside `preemptible`. */
  atomicDepth?: number;
  /** Since it last paused, the task has passed a point or a `Timer.delay` at which it could not. */
  isObstructed?: boolean;
}

/**
 * The running task. Outside tasks it is frozen, and in no region.
 * @inline
 */
function region(): Region {
  return running as Region;
}

export function checkAction(action: unknown): void {
  const kind = kindOf(action);
  if (kind === "GeneratorFunction") {
    throw new TypeError("preemptible(): the action must be a plain function. Call a generator function with yield*.");
  }
  if (kind === "AsyncFunction") {
    throw new TypeError("preemptible(): the action cannot be async. Wait for its promise with yield* waitFor(…).");
  }
  checkFunction("preemptible()", "the action", action);
}

export function enterRegion(): void {
  explainOverrunsWith(explainOverrun);
  region().atomicDepth = 0;
  region().isObstructed = false;
}

export function leaveRegion(): void {
  region().atomicDepth = undefined;
}

/** @inline */
export function isInRegion(): boolean {
  return region().atomicDepth !== undefined;
}

/**
 * Whether the task is inside `preemptible`, and beneath nothing that the compiler has made atomic.
 * @inline
 */
export function isOpen(): boolean {
  return region().atomicDepth === 0;
}

export function $beginAtomic(): void {
  if (isInRegion()) region().atomicDepth!++;
}

export function $endAtomic(): void {
  if (isInRegion()) region().atomicDepth!--;
}

/**
 * A preemption point in a frame that cannot pause.
 * @inline
 */
export function $obstruct(): void {
  if (isInRegion()) region().isObstructed = true;
}

/**
 * Follows each pause.
 * @inline
 */
export function $resumed(): void {
  if (isOpen()) region().isObstructed = false;
}

/**
 * Moddable's `Timer`, by its shape: the kernel cannot import it, and code can come by it in many ways. It reads no
 * property, since a getter or a proxy would see that.
 */
export function isTimer(value: unknown): boolean {
  const has = (key: string): boolean => Object.hasOwn(value ?? {}, key);
  return has("schedule") && has("repeat") && has("clear");
}

/** The object of a call of `delay`, in a frame that cannot pause. */
export function $atomicTimer(value: unknown): unknown {
  if (isInRegion() && isTimer(value)) $obstruct();
  return value;
}

/** A driver takes its delay to have lasted as long as it asked, so none of its code may run sooner. */
class DriverDelay extends Sleep {
  override spinOut(task: Task): void {
    if (!hasDeadline(task)) return;
    spend(Math.max(0, task.until - now()));
    timeOut(task);
  }
}

const DRIVER_DELAY = /* @__PURE__ */ Object.freeze(/* @__PURE__ */ new DriverDelay()) as DriverDelay;

/** `Timer.delay`. Returns `SWITCH` if the task must stop. Where it may not block it spins, as that call expects to. */
export function beginSleep(time: unknown): unknown {
  const ms = (time as number) > 0 ? Math.trunc(time as number) : (time as number) >>> 0;
  return ms === 0 || pinned === running || isBeingDeleted(running) ? spend(ms) : blockUntil(DRIVER_DELAY, now() + ms);
}

function explainOverrun(task: Task): string | undefined {
  const { atomicDepth, isObstructed } = task as Region;
  if (atomicDepth === undefined) return undefined;
  return isObstructed
    ? "It was inside preemptible(), but a native frame stood in the way, such as that of forEach, call or a getter. " +
        "Use a loop or a direct call there, or raise overrunBudget."
    : "It was inside preemptible(), which pauses only at loops and Timer.delay, and not in or beneath a native call. " +
        "Split the work, or raise overrunBudget.";
}
