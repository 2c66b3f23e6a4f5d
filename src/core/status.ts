/** What a task's `status` and `until` can be, and the questions that anyone may ask of them. */
import { NEVER } from "./alarms.js";
import type { Task } from "./task.js";

/** It has the CPU or waits for it. So that a hop need not write here, a parked task stays so too: see hand-over.ts. */
export const ACTIVE = 0;
/** In its wait's list, if that keeps one. A parked task is not: ask `task.blocked`, which knows of both. */
export const BLOCKED = 1;
/** In no list, and about to be made ready: it is being spawned, or taken out of its wait to be stopped. */
export const UNPLACED = 2;
/** From here on a task is *halted*: it is in no list, and if it has the CPU it stops at its next preemption point. */
export const SUSPENDED = 3;
export const DELETING = 4;
export const ENDED = 5;

export type Halt = typeof SUSPENDED | typeof DELETING;
export type Status = typeof ACTIVE | typeof BLOCKED | typeof UNPLACED | Halt | typeof ENDED;

/** @inline */
export function isHalted(task: Task): boolean {
  return task.status >= SUSPENDED;
}

/** @inline */
export function isSuspended(task: Task): boolean {
  return task.status === SUSPENDED;
}

/** @inline */
export function isBeingDeleted(task: Task): boolean {
  return task.status === DELETING;
}

/** @inline */
export function hasEnded(task: Task): boolean {
  return task.status === ENDED;
}

/**
 * `until` where there is no wait, or one with neither a deadline nor an argument. It is falsy, so that one test spares
 * the usual wait a look at both. A wait with only an argument has `NEVER`.
 */
export const PLAIN = 0;
/** `until` of a wait whose deadline has passed. */
export const PASSED = -1;

/** @inline Whether the task's wait has a deadline that is still to come. */
export function hasDeadline(task: Task): boolean {
  return task.until > PLAIN && task.until < NEVER;
}

/** @inline */
export function hasTimedOut(task: Task): boolean {
  return task.until === PASSED;
}
