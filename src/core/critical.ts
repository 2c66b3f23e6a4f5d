/**
 * Critical sections and the scheduler lock. Neither masks the hardware: an ISR only appends to the
 * ring, so it is enough to hold back what the kernel runs. Both nest.
 */
import { checkFunction, kindOf } from "./checks.js";
import { fault } from "./reports.js";
import { EVENT_LOOP, pinned, pinRunning, running, unpin } from "./scheduler.js";

type Depth = "criticalDepth" | "lockDepth";

/** Handlers and callbacks are atomic already, so their sections are only counted. */
let depthOutsideTasks = 0;

/** @inline Whether a task holds back handlers and callbacks. */
export function isInCriticalSection(): boolean {
  return !!(pinned && pinned.criticalDepth);
}

/** Until `exitCritical`, nothing else runs: no task, interrupt handler, timer or callback of the event loop's. */
export function enterCritical(): void {
  enter("criticalDepth");
}

/** @readies */
export function exitCritical(): void {
  exit("criticalDepth", "exitCritical() without enterCritical()");
}

/** Until `unlockScheduler`, no other task runs. Handlers and callbacks still do. */
export function lockScheduler(): void {
  enter("lockDepth");
}

/** @readies */
export function unlockScheduler(): void {
  exit("lockDepth", "unlockScheduler() without lockScheduler()");
}

/**
 * Calls a plain function in a critical section, and leaves it even if the function throws.
 * @readies
 */
export function critical<T>(action: () => T): T {
  checkFunction("critical()", "the action", action);
  if (kindOf(action) === "AsyncFunction") {
    throw new TypeError("critical(): the action cannot be async, because the section would end at its first await.");
  }
  enterCritical();
  try {
    return action();
  } finally {
    exitCritical();
  }
}

function enter(depth: Depth): void {
  if (running === EVENT_LOOP) {
    depthOutsideTasks++;
    return;
  }
  running[depth] = (running[depth] ?? 0) + 1;
  pinRunning();
}

function exit(depth: Depth, misuse: string): void {
  const task = running;
  if (!(task === EVENT_LOOP ? depthOutsideTasks : task[depth])) {
    throw new Error(`${task.describe()} called ${misuse}. Pair the two calls.`);
  }
  if (task === EVENT_LOOP) depthOutsideTasks--;
  else if (--task[depth]! === 0 && !task.criticalDepth && !task.lockDepth) unpin(task);
}

/** @inline */
export function checkBalancedOutsideTasks(): void {
  if (depthOutsideTasks) reportLeftOpen();
}

function reportLeftOpen(): void {
  depthOutsideTasks = 0;
  fault(new Error("A critical section or scheduler lock was left open. Close it before returning."), EVENT_LOOP);
}

/** @inline */
export function resetCritical(): void {
  depthOutsideTasks = 0;
}
