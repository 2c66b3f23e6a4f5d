/**
 * Who has the CPU. `dispatch` is the only place that resumes a task, and `reschedule` the only one
 * that takes the CPU from a task that could go on.
 *
 * The state is in module variables, and the hot paths test for a lone entry before they call the
 * list functions, because on XS a variable costs half of a property and a call costs three.
 */
import { pinned } from "./critical.js";
import { port } from "./host.js";
import { observer } from "./observer.js";
import { SWITCH } from "./op.js";
import type { KernelEntry } from "./port.js";
import { beginTurn, goIdle, runIdleHook, service } from "./service.js";
import { onIdle, preemptive } from "./settings.js";
import { insert, remove } from "./task-list.js";
import type { Task } from "./task.js";
import type { Waitable, Waiter } from "./waitable.js";

/** Stands for `running` in handlers, callbacks and hooks. Every task is more urgent, and it owns no mutex. */
export const HOST = /* @__PURE__ */ Object.freeze({
  priority: 0,
  describe: () => "a handler, a callback or main()",
}) as Task;

/** The scheduler must look at the next preemption point. ISRs store to this: see `KernelEntry`. */
export let due = false;
/** A deadline or an interrupt needs service. ISRs store to this too, so it is lowered before the service, not after. */
let pending = false;

/** The task whose code is executing. */
export let running: Task = HOST;
/** True unless `running` is a task that is free to block. Hot paths test this in place of the reasons for it. */
export let guarded = true;
/** Tasks that wait only for the CPU. Holds neither `running` nor `holder`. */
let ready: Task | null = null;
/** The task that stopped at a preemption point and has not lost the CPU yet. */
let holder: Task | null = null;
/** Tasks whose code is further up the stack than `running`'s: see `runAs`. */
let callers: Task[] | null = null;

/** The holder must go behind its equals, or give way to a more urgent task even though the mode is not preemptive. */
let rotate = false;
let giveWay = false;

let inTurn = false;
/** The port's `poll`, if it has one. `due` then stays raised. */
let poll: (() => boolean) | null = null;
/** Turns a waiter into its task. Null until `select` is used, since every other waiter is a task. */
let taskOfWaiter: ((waiter: Waiter) => Task) | null = null;

function dispatch(): void {
  for (;;) {
    let task = ready;
    if (due || !task) {
      if (!(task = reschedule())) return;
    } else {
      ready = task.next && remove(task, task);
    }
    running = task;
    observer?.running?.(task);

    let result: unknown;
    const wait = task.wait;
    if (wait) {
      if (task.detailed || (result = wait.attempt()) === SWITCH) {
        if ((result = wait.retry(task)) === SWITCH) continue;
      } else {
        task.wait = null;
      }
      // Taking one thing can free another, and so wake a more urgent task.
      if (due && task.proceed(result) === SWITCH) continue;
    }

    const step = task.body!.next(result);
    if (!task.wait) task.paused(step);
  }
}

/** Services deadlines and interrupts, then chooses the next task and unlinks it. Null ends the turn. */
function reschedule(): Task | null {
  let last = running;
  running = HOST;
  guarded = true;
  let paused = false;
  let idleHookRan = false;
  if (poll) {
    paused = last !== HOST && poll();
    pending = true;
  }

  for (;;) {
    due = poll !== null;
    if (pending && !pinned?.criticalDepth) {
      pending = false;
      if (paused || !service(last)) return endTurnEarly();
      last = HOST;
      continue;
    }

    const held = holder;
    const next = ready;
    if (pinned) {
      holder = null;
      return held;
    }
    if (!held && !next) {
      if (idleHookRan || !onIdle) return goIdle();
      idleHookRan = true;
      runIdleHook(onIdle);
      continue;
    }

    const lead = held && next ? next.priority - held.priority : -1;
    const loses = lead > 0 ? preemptive || giveWay || rotate : lead === 0 && rotate;
    guarded = rotate = giveWay = false;
    holder = null;
    if (held && !loses) return held;
    ready = next!.next && remove(next!, next!);
    if (held) ready = ready ? insert(ready, held) : held;
    return next;
  }
}

function endTurnEarly(): null {
  observer?.running?.(HOST);
  port!.wake();
  return null;
}

function run(): void {
  if (inTurn || !port) return;
  inTurn = due = pending = true;
  beginTurn();
  for (;;) {
    try {
      dispatch();
      break;
    } catch (error) {
      if (running === HOST) {
        port.fault(error, "the kernel");
        break;
      }
      running.threw(error);
    }
  }
  inTurn = false;
}

/** Readies the first of the tasks that wait on `waitable`. There must be one. */
export function wakeFirst(waitable: Waitable): void {
  let task = waitable.first as Task;
  waitable.first = task.next && remove(task, task);
  if (taskOfWaiter) task = taskOfWaiter(task);
  task.blocked = false;
  ready = ready ? insert(ready, task) : task;
  observer?.taskChanged?.(task);
  if (task.priority > running.priority) {
    due = true;
    if (!inTurn) port!.wake();
  }
}

/** Readies a waiter that its list has already let go. */
export function makeReady(waiter: Waiter): void {
  const task = taskOfWaiter ? taskOfWaiter(waiter) : (waiter as Task);
  task.blocked = false;
  ready = ready ? insert(ready, task) : task;
  observer?.taskChanged?.(task);
  if (task.priority > running.priority) requestReschedule();
}

/** Takes a task that is neither blocked nor executing away from the CPU, or out of the queue for it. */
export function withdraw(task: Task): void {
  if (task === holder) holder = null;
  else ready = remove(ready!, task);
}

/** The running task has stopped executing, but can go on. */
export function hold(task: Task): void {
  holder = task;
  due = true;
}

export function setEffectivePriority(task: Task, priority: number): void {
  if (task.blocked) {
    task.wait!.reorder(task, priority);
  } else if (task.halt || hasCpu(task)) {
    (task as Waiter).priority = priority;
  } else {
    ready = remove(ready!, task);
    (task as Waiter).priority = priority;
    ready = insert(ready, task);
  }
  observer?.taskChanged?.(task);
  requestReschedule();
}

export function isExecuting(task: Task): boolean {
  return task === running || (callers !== null && callers.includes(task));
}

/** Whether `running` was called by `runAs`, and so cannot block. */
export function isNested(): boolean {
  return callers !== null;
}

export function hasCpu(task: Task): boolean {
  return task === holder || isExecuting(task);
}

/** Whether the running task would lose the CPU to a more urgent one if it stopped now. */
export function isOutranked(): boolean {
  return ready !== null && ready.priority > running.priority && preemptive && !guarded;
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
    if (ready && ready.priority > caller.priority) requestReschedule();
  }
}

export function outsideTasks(action: () => void): void {
  if (running === HOST) action();
  else runAs(HOST, action);
}

export function updateGuard(): void {
  guarded = running === HOST || isNested() || pinned !== null || running.halt !== null;
}

export function requestReschedule(): void {
  due = true;
  if (!inTurn) port?.wake();
}

export function requestRotation(): void {
  rotate = due = true;
}

export function requestGiveWay(): void {
  giveWay = true;
}

export function signal(): void {
  pending = due = true;
}

export function resolveWaitersWith(resolve: (waiter: Waiter) => Task): void {
  taskOfWaiter = resolve;
}

export function isInTurn(): boolean {
  return inTurn;
}

/** Forgets every task, and returns what the new port drives the kernel with. */
export function resetScheduler(): KernelEntry {
  due = pending = rotate = giveWay = inTurn = false;
  ready = holder = callers = null;
  running = HOST;
  guarded = true;
  poll = port?.poll ?? null;
  return { run, signal, readPending: () => pending, readDue: () => due };
}
