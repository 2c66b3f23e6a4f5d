/**
 * Who has the CPU. `dispatch` is the only place that resumes a task, and `reschedule` the only one
 * that takes the CPU from a task that could go on.
 *
 * The shape follows what things cost on XS, in instructions: a variable 130, a property 300, a call
 * 700 to 1,500, and `a || b` a quarter more than two `if`s. So the state is in module variables,
 * whatever writes them on a hot path is in this file, and a lone entry skips the list functions.
 */
import { pinned } from "./critical.js";
import { port } from "./host.js";
import { observer } from "./observer.js";
import { SWITCH } from "./op.js";
import type { KernelEntry } from "./port.js";
import { beginTurn, goIdle, runIdleHook, service } from "./service.js";
import { onIdle, preemptive } from "./settings.js";
import { insert, remove, removeFirst } from "./task-list.js";
import type { Task } from "./task.js";
import { type Channel, wait, type Waitable, type Waiter } from "./waitable.js";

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
/** The task that has the CPU while its code is not executing, as at a preemption point. */
let holder: Task | null = null;
/** Tasks that wait only for the CPU. Holds none of `running`, `holder` and `handed`. */
let ready: Task | null = null;
/** A ready task that comes before all of `ready`, and the item that is waiting for it: see `Channel`. */
export let handed: Task | null = null;
let handedItem: unknown;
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
  let step, result;
  for (;;) {
    if (due) if (!reschedule()) return;

    if (handed ? !holder : false) {
      running = handed!;
      handed = null;
      observer?.running?.(running);
      observer?.countChanged?.(running.wait as Channel, 0);
      (running.wait as Channel).parked = running.wait = null;
      running.until = 0;
      step = running.body!.next(handedItem);
    } else {
      if (holder) {
        running = holder;
        holder = null;
      } else if (ready) {
        running = ready;
        ready = ready.next && removeFirst(ready);
      } else {
        due = true;
        continue;
      }
      observer?.running?.(running);
      if (running.wait) {
        if ((result = running.wait.retry(running)) === SWITCH) continue;
        step = running.body!.next(result);
      } else {
        step = running.body!.next();
      }
    }

    if (running.wait) continue;
    if (guarded || step.value !== SWITCH) running.paused(step);
    else holder = running;
  }
}

/** Services deadlines and interrupts, then passes the CPU on if it should. False ends the turn. */
function reschedule(): boolean {
  if (poll) {
    pending = true;
    if (running !== HOST && poll() && !pinned?.criticalDepth) return endTurnEarly();
  } else {
    due = false;
  }

  while (pending && !pinned?.criticalDepth) {
    const last = running;
    running = HOST;
    guarded = true;
    pending = false;
    if (!service(last)) return endTurnEarly();
    if (!poll) due = false;
  }
  if (pinned) return (guarded = true);

  const next = handed ?? ready;
  if (!holder) {
    if (!next) return idle();
  } else if (next) {
    if (next.priority > holder.priority ? preemptive || giveWay || rotate : rotate && next.priority === holder.priority) {
      if (!handed) ready = next.next && removeFirst(next);
      ready = ready ? insert(ready, holder) : holder;
      holder = handed ? null : next;
    }
  }
  guarded = rotate = giveWay = false;
  return true;
}

/** No task is ready. True if the idle hook, or an interrupt while it ran, has changed that. */
function idle(): boolean {
  running = HOST;
  guarded = true;
  handedItem = undefined;
  if (onIdle) runIdleHook(onIdle);
  if (handed ?? ready) return reschedule();
  goIdle();
  return false;
}

function endTurnEarly(): boolean {
  running = HOST;
  guarded = true;
  observer?.running?.(HOST);
  port!.wake();
  return false;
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

/** `yield* channel.receive()` or `.take()`, without a timeout. */
export function $receive(channel: Channel): unknown {
  if (guarded) return wait(channel);
  if (channel.parked !== null) return wait(channel);
  (channel.parked = running).wait = channel;
  observer?.blocking?.(running, Infinity);
  observer?.taskChanged?.(running);
  return SWITCH;
}

/** `yield* queue.send(item)`, without a timeout. It repeats `handOver`, because that call would add a tenth to a hop. */
export function $send(queue: Channel & { $send(item: unknown): unknown }, item: unknown): unknown {
  if (guarded || ready) return queue.$send(item);
  if (handed) return queue.$send(item);
  if (!(handed = queue.parked as Task | null)) {
    handed = null;
    return queue.$send(item);
  }
  handedItem = item;
  observer?.countChanged?.(queue, 1);
  observer?.taskChanged?.(handed);
  if (handed.priority > running.priority) {
    due = true;
    return SWITCH;
  }
}

/** Gives the item to the channel's parked task if that task is the next to run. Otherwise false, after `unpark`. */
export function handOver(channel: Channel, item: unknown): boolean {
  const task = channel.parked;
  if (!task || handed || (ready && ready.priority >= task.priority)) {
    unpark(channel);
    return false;
  }
  handed = task;
  handedItem = item;
  observer?.countChanged?.(channel, 1);
  observer?.taskChanged?.(task);
  if (task.priority > running.priority) {
    due = true;
    if (!inTurn) port!.wake();
  }
  return true;
}

/** Puts the channel in the state that the general path would have left it in. */
export function unpark(channel: Channel): void {
  const task = channel.parked;
  channel.parked = false;
  if (!task) return;
  channel.first = task;
  task.listed = true;
  if (task !== handed) return;
  handed = null;
  channel.put(handedItem);
}

/** Call before acting on a task that may be waiting. */
export function unparkTask(task: Task): void {
  if ((task.wait as Channel | null)?.parked === task) unpark(task.wait as Channel);
}

/** Readies the first of the tasks that wait on `waitable`. There must be one. */
export function wakeFirst(waitable: Waitable): void {
  const waiter = waitable.first!;
  waitable.first = waiter.next && removeFirst(waiter);
  makeReady(waiter);
}

/** Readies a task that is in no list. */
export function makeReady(waiter: Waiter): void {
  if (taskOfWaiter) waiter = taskOfWaiter(waiter);
  if (handed) unparkTask(handed);
  waiter.listed = false;
  ready = ready ? insert(ready, waiter as Task) : (waiter as Task);
  observer?.taskChanged?.(waiter as Task);
  if (waiter.priority > running.priority) {
    due = true;
    if (!inTurn) port!.wake();
  }
}

/** Takes a task that is neither waiting nor executing away from the CPU, or out of the queue for it. */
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
  if (handed) unparkTask(handed);
  unparkTask(task);
  if (task.listed) {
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

/** Whether a ready task is more urgent than the one that has the CPU, in a mode where that matters. */
export function isOutranked(): boolean {
  const next = handed ?? ready;
  return next !== null && next.priority > (holder ?? running).priority && preemptive && !pinned && !callers;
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
  if (running === HOST) action();
  else runAs(HOST, action);
}

export function updateGuard(): void {
  guarded = running === HOST || callers !== null || pinned !== null || running.halt !== null;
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

/** Forgets every task, and returns what the new port drives the kernel with. */
export function resetScheduler(): KernelEntry {
  due = pending = rotate = giveWay = inTurn = false;
  ready = holder = handed = handedItem = callers = null;
  running = HOST;
  guarded = true;
  poll = port?.poll ?? null;
  return { run, signal, readPending: () => pending, readDue: () => due };
}
