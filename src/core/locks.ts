/** What the core knows of a mutex: enough to lend priorities through it, and to release it when its owner ends. */
import type { Described } from "./op.js";
import type { Task } from "./task.js";
import type { Waitable } from "./waitable.js";

export interface Lock extends Waitable, Described {
  /** The owner. While the lock is free, false or null. */
  holder: Task | null | false;
  /** The next in the holder's list of locks. */
  nextHeld: Lock | null;
  /** The holder is being deleted: even if its `finally` block unlocks, its work was cut short. */
  markAbandoned(): void;
  /** Releases the lock whatever its depth. */
  takeAway(abandoned: boolean): void;
}

/**
 * The lock that was taken last, if no other task has touched it since. Its owner's list is needed
 * only under contention and at the owner's end, so it joins that list only then.
 */
export let newestLock: Lock | null = null;

/** @inline */
export function setNewestLock(lock: Lock | null): void {
  newestLock = lock;
}

export function listNewestLock(): void {
  if (!newestLock) return;
  const owner = newestLock.holder as Task;
  newestLock.nextHeld = owner.held;
  owner.held = newestLock;
  newestLock = null;
}

export function markLocksAbandoned(task: Task): void {
  listNewestLock();
  for (let lock = task.held; lock; lock = lock.nextHeld) lock.markAbandoned();
}

export function releaseLocks(task: Task, abandoned: boolean): void {
  listNewestLock();
  while (task.held) task.held.takeAway(abandoned);
}

/** @inline The first of the locks that the task owns. */
export function locksOf(task: Task): Lock | null {
  if (newestLock) listNewestLock();
  return task.held;
}
