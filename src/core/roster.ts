/** The firmware's tasks. */
import type { Task } from "./task.js";

/** Every task that has not ended, oldest first. Null while no firmware runs. */
export let tasks: readonly Task[] | null = null;
export let spawnCount = 0;

/** @inline Before the task's body is made, which may spawn others. */
export function countSpawn(): void {
  spawnCount++;
}

/** @inline */
export function enrol(task: Task): void {
  (tasks as Task[]).push(task);
}

/** @inline */
export function strikeOff(task: Task): void {
  (tasks as Task[]).splice(tasks!.indexOf(task), 1);
}

/** @inline */
export function resetRoster(next: [] | null): void {
  tasks = next;
  spawnCount = 0;
}
