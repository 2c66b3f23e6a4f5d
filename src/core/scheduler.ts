/**
 * Who has the CPU, and who waits for it. A task that is neither blocked nor halted is in exactly one place: `running`
 * or one of its `callers`, `holder`, `handed` or `ready`. Only this file moves a task among them, and dispatch.ts
 * decides when.
 */
import { pinned } from "./critical.js";
import { handed, takeBackHandedItem, unparkTask } from "./hand-over.js";
import { type KernelEntry, port } from "./port.js";
import { observer } from "./observer.js";
import { preemptive } from "./settings.js";
import { insert, remove, removeFirst } from "./task-list.js";
import type { Task } from "./task.js";
import type { Waitable, Waiter } from "./waitable.js";

/** Stands for `running` in handlers, callbacks and hooks. Every task is more urgent, and it owns no mutex. */
export const EVENT_LOOP = /* @__PURE__ */ Object.freeze({
  priority: 0,
  describe: () => "a handler, a callback or main()",
}) as Task;

/**
 * The scheduler must look at the next preemption point. ISRs store to this, so it is lowered before looking, not after.
 */
export let due = false;
/** The timer has fired. ISRs store to this too: see `KernelEntry`. */
export let pending = false;

/** The task whose code is executing. */
export let running: Task = EVENT_LOOP;
/** True unless `running` is a task that is free to block. Hot paths test this in place of the reasons for it. */
export let guarded = true;
/** The task that has the CPU while its code is not executing, as at a preemption point. */
export let holder: Task | null = null;
/** Tasks that wait only for the CPU, in the order in which they will get it. */
export let ready: Task | null = null;
/** Tasks whose code is further up the stack than `running`'s: see `runAs`. */
let callers: Task[] | null = null;
/** While true, the scheduler will look again before it returns to the host, and so needs no waking. */
export let inTurn = false;
/** Turns a waiter into its task. Null until `select` is used, since every other waiter is a task. */
let taskOfWaiter: ((waiter: Waiter) => Task) | null = null;

// Asking the scheduler to look.

/** @inline */
export function raiseDue(): void {
  due = true;
}

/** @inline Preemption points pass until something new comes up. The caller must look, or `signal` afterwards. */
export function lowerDue(): void {
  due = false;
}

/** @inline */
export function setPending(value: boolean): void {
  pending = value;
}

/** @inline */
export function setInTurn(value: boolean): void {
  inTurn = value;
}

/** @inline */
export function signal(): void {
  pending = due = true;
}

/** @inline */
export function requestReschedule(): void {
  if (running !== EVENT_LOOP) due = true;
  else if (!inTurn) port?.wake();
}

/** @inline As `requestReschedule`, but a running task is disturbed only if `task` is more urgent. */
export function requestRescheduleFor(task: Task): void {
  if (running !== EVENT_LOOP) {
    if (task.priority > running.priority) due = true;
  } else if (!inTurn) port!.wake();
}

// The queue for the CPU.

/** @inline The most urgent task that waits for the CPU. */
export function nextTask(): Task | null {
  return handed ?? ready;
}

/** @inline Readies the first of the tasks that wait on `waitable`. There must be one. */
export function wakeFirst(waitable: Waitable): void {
  const waiter = waitable.first!;
  waitable.first = removeFirst(waiter);
  makeReady(waiter);
}

/** Readies a task that is in no list. Rule 2: it goes behind its equals. */
export function makeReady(waiter: Waiter): void {
  if (taskOfWaiter) waiter = taskOfWaiter(waiter);
  takeBackHandedItem();
  waiter.listed = false;
  ready = insert(ready, waiter as Task);
  observer?.taskChanged?.(waiter as Task);
  requestRescheduleFor(waiter as Task);
}

/** Takes a task that is neither waiting nor executing away from the CPU, or out of the queue for it. */
export function withdraw(task: Task): void {
  if (task === holder) holder = null;
  else ready = remove(ready!, task);
}

/** Rule 2: a task that waits goes behind its new equals. */
export function setEffectivePriority(task: Task, priority: number): void {
  takeBackHandedItem();
  unparkTask(task);
  if (task.listed) {
    task.wait!.reorder(task, priority);
  } else if (task.halt || hasCpu(task)) {
    (task as Waiter).priority = priority;
  } else {
    ready = remove(ready!, task);
    (task as Waiter).priority = priority;
    ready = insert(ready, task);
    task.wait?.wokenTaskMoved();
  }
  observer?.taskChanged?.(task);
  requestReschedule();
}

export function resolveWaitersWith(resolve: (waiter: Waiter) => Task): void {
  taskOfWaiter = resolve;
}

// Passing the CPU on.

/** @inline */
export function setRunning(task: Task): void {
  running = task;
}

/** @inline What runs from now on is a handler, a callback or a hook. */
export function leaveTasks(): void {
  running = EVENT_LOOP;
  guarded = true;
}

/** @inline What runs next is a task that is free to block. */
export function lowerGuard(): void {
  guarded = false;
}

/** @inline */
export function runHolder(): void {
  running = holder!;
  holder = null;
}

/** @inline */
export function runFirstReady(): void {
  running = ready!;
  ready = removeFirst(running);
}

/** @inline The running task has stopped at a preemption point, which it does only when `due` is raised. */
export function holdRunning(): void {
  holder = running;
}

/** The running task has stopped executing, but can go on. */
export function hold(task: Task): void {
  holder = task;
  due = true;
}

/** @inline The next task gets the CPU. Rule 2: the holder goes behind its equals. */
export function preemptHolder(): void {
  if (handed) {
    ready = insert(ready, holder!);
    holder = null;
  } else {
    // Taking the next task out first usually leaves the list empty, and inserting into that is free.
    const next = ready!;
    ready = removeFirst(next);
    ready = insert(ready, holder!);
    holder = next;
  }
}

// Whose code is executing.

/** @inline */
export function isExecuting(task: Task): boolean {
  return task === running || (callers !== null && callers.includes(task));
}

/** @inline Whether `running` was called by `runAs`, and so cannot block. */
export function isNested(): boolean {
  return callers !== null;
}

/** @inline */
export function hasCpu(task: Task): boolean {
  return task === holder || isExecuting(task);
}

/** Whether a ready task is more urgent than the running one, in a mode where that matters. */
export function isOutranked(): boolean {
  const next = nextTask();
  return next !== null && next.priority > running.priority && preemptive && !pinned && !callers;
}

/** Calls `action` in the name of another task, or of none. Nothing can block meanwhile. */
export function runAs<T>(task: Task, action: () => T): T {
  const caller = running;
  const outerCallers = callers;
  callers = outerCallers ? [...outerCallers, caller] : [caller];
  running = task;
  guarded = true;
  try {
    return action();
  } finally {
    running = caller;
    callers = outerCallers;
    updateGuard();
    requestReschedule();
  }
}

export function outsideTasks(action: () => void): void {
  if (running === EVENT_LOOP) action();
  else runAs(EVENT_LOOP, action);
}

export function updateGuard(): void {
  guarded = running === EVENT_LOOP || callers !== null || pinned !== null || !!running.halt;
}

/** Forgets every task, and returns the flags for the new port. */
export function resetScheduler(): Omit<KernelEntry, "run"> {
  due = pending = false;
  // Without a port, a stale wake-up must not begin a turn.
  inTurn = !port;
  ready = holder = callers = null;
  leaveTasks();
  return { signal, readPending: () => pending, readDue: () => due };
}

export { EVENT_LOOP as HOST, pinned };
