/** All that a primitive may ask of the scheduler. ESLint keeps scheduler.ts and its variables to core. */
import { due, EVENT_LOOP, guarded, isNested, running } from "./scheduler.js";
import type { Task } from "./task.js";

export { allowParking, isPlainlyEmpty, offer, unpark } from "./hand-over.js";
export { makeReady, resolveWaitersWith, wakeFirst } from "./scheduler.js";

/** @inline Whose call this is. Outside tasks, a stand-in that can only describe itself. */
export function caller(): Task {
  return running;
}

/** @inline */
export function callerIsTask(): boolean {
  return running !== EVENT_LOOP;
}

/** @inline Whether `wait` would find nothing to object to in the caller, so that a fast path may do without it. */
export function callerMayBlock(): boolean {
  return !guarded;
}

/** @inline What a fast path returns in place of `result` if it may have woken a task: `SWITCH` if that one goes first. */
export function completed(result: unknown): unknown {
  return due ? running.proceed(result) : result;
}

/** @inline The test of a preemption point in the kernel's own generators, which are not compiled. */
export function mustYield(): boolean {
  return due && !isNested();
}
