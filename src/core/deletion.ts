/** Deleting a task: it stops, its `finally` blocks run, and it ends. */
import { endTask } from "./ending.js";
import { markLocksAbandoned } from "./locks.js";
import { hasCpu, isExecuting } from "./scheduler.js";
import type { Task } from "./task.js";
import { unwind } from "./unwinding.js";

export function deleteTask(task: Task): void {
  if (task.halt === "deleting" || task.halt === "ended") return;
  const executing = isExecuting(task);
  task.haltAs("deleting", !executing && (!task.halt || hasCpu(task)));
  if (!executing) finishDeleting(task);
}

/** The task is in no list, and its code is not executing. */
export function finishDeleting(task: Task): void {
  markLocksAbandoned(task);
  try {
    unwind(task);
  } catch (error) {
    return endTask(task, error, true);
  }
  endTask(task, undefined, false);
}
