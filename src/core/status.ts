import type { Task } from "./task.js";

/** @inline Suspended, being deleted or ended. */
export function isHalted(task: Task): boolean {
  return !!task.halt;
}

/** @inline */
export function isBeingDeleted(task: Task): boolean {
  return task.halt === "deleting";
}

/** @inline */
export function hasEnded(task: Task): boolean {
  return task.halt === "ended";
}
