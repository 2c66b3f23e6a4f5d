/**
 * Who has the CPU. `dispatch` is the only place that resumes a task, or takes the CPU from one that could go on.
 *
 * The shape follows what things cost on XS, in instructions: a variable 130, a property 300, a call
 * 700 to 1,500, and `a || b` a quarter more than two `if`s. So the state is in module variables,
 * whatever writes them on a hot path is in this file, and a lone entry skips the list functions.
 */
import { pinned } from "./critical.js";
import {
  announcingHandlers,
  deliver,
  firstDeferred,
  handlers,
  handlerThrew,
  runDeferredUnless,
  type Served,
} from "./handlers.js";
import { port } from "./host.js";
import { observer } from "./observer.js";
import { SWITCH } from "./op.js";
import { DROPS, type KernelEntry } from "./port.js";
import { beginTurn, goIdle, prepareNextTurn, runIdleHook, service, turnIsOver } from "./service.js";
import { hybrid, onIdle, preemptive } from "./settings.js";
import { insert, remove, removeFirst } from "./task-list.js";
import type { Task } from "./task.js";
import { type Channel, wait, type Waitable, type Waiter } from "./waitable.js";

/** Stands for `running` in handlers, callbacks and hooks. Every task is more urgent, and it owns no mutex. */
export const HOST = /* @__PURE__ */ Object.freeze({
  priority: 0,
  describe: () => "a handler, a callback or main()",
}) as Task;

/**
 * The scheduler must look at the next preemption point. ISRs store to this, so it is lowered before looking, not after.
 */
export let due = false;
/** The timer has fired. ISRs store to this too: see `KernelEntry`. */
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
/** How often the host's turn has been put off, for an interrupt that came as it fell due and for that one's task. */
let hostDelays = 0;
const MAX_HOST_DELAYS = 2;
/** The port's `poll`, if it has one. `due` then stays raised. */
let poll: (() => boolean) | null = null;
/** Turns a waiter into its task. Null until `select` is used, since every other waiter is a task. */
let taskOfWaiter: ((waiter: Waiter) => Task) | null = null;

/** One turn. It is one function because each call here would add a tenth to an interrupt's latency. */
function dispatch(): void {
  let last: Served, next, lead, step, result;
  for (;;) {
    if (due) {
      // 1. Timeouts, handlers and callbacks. One handler a round, so that an overrun has one suspect.
      last = running;
      running = HOST;
      guarded = true;
      if (poll) if (pollPort(last)) return endTurnEarly();
      do {
        due = false;
        if (pinned) if (pinned.criticalDepth) break;
        if (pending) {
          pending = false;
          service(last);
          // An event that came meanwhile is delivered next, and must not cost another round.
          due = false;
          if (pending) due = true;
        }
        last = deliver ? deliver(observer ? announcingHandlers() : handlers!) : null;
        if (hybrid) if (last !== null && last !== DROPS) giveWay = true;
        if (firstDeferred) last = runDeferredUnless(last);
      } while (due ? !turnIsOver : false);

      // 2. Whether the holder keeps the CPU.
      next = handed ?? ready;
      lead = -1;
      if (next) if (holder) lead = next.priority - holder.priority;
      if (turnIsOver) {
        if (due ? false : lead > 0 && ++hostDelays <= MAX_HOST_DELAYS) {
          // A task that has just been woken still gets as far as its first preemption point.
          pending = due = true;
        } else if (!pinned?.criticalDepth) {
          prepareNextTurn(last);
          if (due ? hostDelays++ : true) return endTurnEarly();
          continue;
        }
      }
      if (poll) due = true;
      if (!pinned) {
        if (holder) {
          if (lead > 0 ? preemptive || giveWay || rotate : rotate && lead === 0) {
            if (handed) next = null;
            else ready = next!.next && removeFirst(next!);
            ready = ready ? insert(ready, holder) : holder;
            holder = next;
          }
        } else if (!next) {
          if (staysIdle()) return;
          continue;
        }
        guarded = rotate = giveWay = false;
      }
    }

    // 3. The next task takes what it waited for, and runs until it yields.
    if (handed ? !holder : false) {
      running = handed!;
      handed = null;
      observer?.countChanged?.(running.wait as Channel, 0);
      (running.wait as Channel).parked = running.wait = null;
      observer?.running?.(running);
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
    if (guarded) running.paused(step);
    else if (step.value === SWITCH) holder = running;
    else running.paused(step);
  }
}

/** A port that cannot signal is asked after every step of a task's. True ends the turn. */
function pollPort(last: Served): boolean {
  pending = true;
  return last !== HOST && poll!() && !pinned?.criticalDepth;
}

/** No task is ready. False if the idle hook has changed that. */
function staysIdle(): boolean {
  handedItem = undefined;
  if (onIdle) runIdleHook(onIdle);
  if (!handed && !ready) {
    goIdle();
    return true;
  }
  due = true;
  return false;
}

function endTurnEarly(): void {
  hostDelays = 0;
  observer?.running?.(HOST);
  port!.wake();
}

function run(): void {
  if (inTurn) return;
  inTurn = due = true;
  if (beginTurn()) pending = true;
  for (;;) {
    try {
      dispatch();
      break;
    } catch (error) {
      if (running !== HOST) running.threw(error);
      else if (handlerThrew(error)) giveWay = hybrid;
      else break;
      due = true;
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

/** `yield* queue.send(item)`, without a timeout. It repeats `offer`, because that call would add a tenth to a hop. */
export function $send(queue: Channel & { $send(item: unknown): unknown }, item: unknown): unknown {
  if (guarded) return queue.$send(item);
  if (handed) return queue.$send(item);
  // eslint-disable-next-line no-cond-assign -- a statement of its own costs 250 instructions
  if ((handed = queue.parked as Task | null) ? ready && ready.priority >= handed.priority : true) {
    handed = null;
    return queue.$send(item);
  }
  handedItem = item;
  observer?.countChanged?.(queue, 1);
  observer?.taskChanged?.(handed!);
  if (handed!.priority > running.priority) {
    due = true;
    return SWITCH;
  }
}

/** Adds an item to `this` channel: by handing it to the parked task if that is the next to run, or else by `put`. */
export function offer(this: Channel, item?: unknown): boolean {
  if (handed) return this.put(item);
  // eslint-disable-next-line no-cond-assign -- a statement of its own costs 250 instructions
  if ((handed = this.parked as Task | null) ? ready && ready.priority >= handed.priority : true) {
    handed = null;
    return this.put(item);
  }
  handedItem = item;
  observer?.countChanged?.(this, 1);
  observer?.taskChanged?.(handed!);
  if (running !== HOST) {
    if (handed!.priority > running.priority) due = true;
  } else if (!inTurn) port!.wake();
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
  if (running !== HOST) {
    if (waiter.priority > running.priority) due = true;
  } else if (!inTurn) port!.wake();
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
    task.wait?.wokenTaskMoved();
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

/** Whether a ready task is more urgent than the running one, in a mode where that matters. */
export function isOutranked(): boolean {
  const next = handed ?? ready;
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

/** Lets nested code pass its preemption points until something new comes up. The caller must `signal` afterwards. */
export function lowerDue(): void {
  due = false;
}

export function outsideTasks(action: () => void): void {
  if (running === HOST) action();
  else runAs(HOST, action);
}

export function updateGuard(): void {
  guarded = running === HOST || callers !== null || pinned !== null || !!running.halt;
}

/** Outside tasks a turn that is under way is about to reschedule anyway. */
export function requestReschedule(): void {
  if (running !== HOST) due = true;
  else if (!inTurn) port?.wake();
}

export function requestRotation(): void {
  rotate = true;
  if (running !== HOST) due = true;
}

export function signal(): void {
  pending = due = true;
}

export function resolveWaitersWith(resolve: (waiter: Waiter) => Task): void {
  taskOfWaiter = resolve;
}

/** Forgets every task, and returns what the new port drives the kernel with. */
export function resetScheduler(): KernelEntry {
  due = pending = rotate = giveWay = false;
  // Without a port, a stale wake-up must not begin a turn.
  inTurn = !port;
  ready = holder = handed = handedItem = callers = null;
  running = HOST;
  guarded = true;
  poll = port?.poll ?? null;
  return { run, signal, readPending: () => pending, readDue: () => due };
}
