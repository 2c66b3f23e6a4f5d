/** The one wait mechanism. A primitive says when it is available and what taking it does; the rest is here. */
import { Alarm, cancel, NEVER, schedule } from "./alarms.js";
import { refuse } from "./checks.js";
import { pinned } from "./critical.js";
import { readClock } from "./host.js";
import { observer } from "./observer.js";
import { SWITCH, TIMEOUT } from "./op.js";
import { guarded, HOST, isNested, makeReady, running, wakeFirst } from "./scheduler.js";
import { insert, type Linked, remove } from "./task-list.js";
import type { Task } from "./task.js";

/** An entry in a wait list: a task, or the stand-in for one that selects. */
export interface Waiter extends Linked<Waiter> {
  /** What the wait needs besides its object, such as the item to send. */
  argument?: unknown;
}

/** Something that tasks wait for. A woken task is given nothing: it attempts again when it runs. */
export abstract class Waitable {
  /** @internal The blocked waiters. */
  first: Waiter | null = null;

  /** @internal Takes what was waited for, or returns `SWITCH` and changes nothing. */
  abstract attempt(argument?: unknown): unknown;
  /** @internal Whether `attempt` would succeed. */
  abstract available(argument: unknown): boolean;
  /** @internal Completes "cannot…" and "waits to…", as in `receive from queue "readings"`. */
  abstract describeWait(argument: unknown): string;

  /** @internal What a wait returns when its last attempt fails after the deadline. */
  expired(_argument: unknown): unknown {
    return TIMEOUT;
  }

  /** @internal Whether something outside the kernel may end the wait. */
  isExternal(): boolean {
    return false;
  }

  /** @internal */
  enter(task: Task): void {
    this.first = insert<Waiter>(this.first, task);
  }

  /** @internal */
  leave(task: Task): void {
    this.first = remove<Waiter>(this.first!, task);
  }

  /** @internal Follows `leave`, once the task's own state is settled. */
  waiterLeft(): void {}

  /** @internal Changes a blocked task's priority, which puts it behind its new equals. */
  reorder(task: Task, priority: number): void {
    const rest = remove<Waiter>(this.first!, task);
    (task as Waiter).priority = priority;
    this.first = insert<Waiter>(rest, task);
  }

  /** @internal A woken task will not come for what woke it, so another may. */
  passOn(): void {
    if (this.first && this.available(this.first.argument)) wakeFirst(this);
  }

  /** @internal Wakes each waiter for which `test` holds. For objects whose waiters do not all want the same. */
  wakeEach(test: (waiter: Waiter) => boolean): void {
    for (let waiter = this.first; waiter; ) {
      if (test(waiter)) {
        this.first = remove(this.first!, waiter);
        // Waking a selecting task also unlinks its other stand-ins, so no saved link can be trusted.
        makeReady(waiter);
        waiter = this.first;
      } else {
        waiter = waiter.next;
      }
    }
  }

  /** @internal The task runs after a wake-up. Returns the wait's result, or `SWITCH` if it has blocked again. */
  retry(task: Task): unknown {
    const deadline = task.deadline;
    let result = this.attempt(task.argument);
    if (result === SWITCH) {
      if (!deadline?.passed) {
        // It queues afresh, as in FreeRTOS, but keeps its deadline.
        if (deadline?.before) {
          cancel(deadline);
          schedule(deadline, deadline.time);
        }
        return block(task, this);
      }
      result = this.expired(task.argument);
    }
    clearWait(task);
    return result;
  }
}

/** A task's timeout. Made at its first timed wait and then reused, so that other tasks do not pay for one. */
export class Deadline extends Alarm {
  passed = false;

  constructor(private readonly task: Task) {
    super();
  }

  expire(): void {
    this.passed = true;
    if (this.task.blocked) unblock(this.task);
  }
}

/** Readies a blocked task that nothing has woken. */
export function unblock(task: Task): void {
  const waitable = task.wait!;
  waitable.leave(task);
  makeReady(task);
  waitable.waiterLeft();
}

/** Every waiting call comes here unless it has a fast path. Returns the result, or `SWITCH` if the task must stop. */
export function wait(waitable: Waitable, timeout: number | undefined, argument?: unknown): unknown {
  if (guarded || timeout !== undefined) checkWait(waitable, timeout, argument);
  const result = waitable.attempt(argument);
  if (result !== SWITCH) return running.proceed(result);
  if (timeout === 0) return waitable.expired(argument);
  return blockUntil(waitable, timeout === undefined ? NEVER : readClock!() + timeout, argument);
}

export function blockUntil(waitable: Waitable, time: number, argument?: unknown): typeof SWITCH {
  const task = running;
  if (guarded && task.halt === "deleting") {
    if (!isNested()) return SWITCH;
    throw new Error(
      `${task.describe()} cannot wait to ${waitable.describeWait(argument)} while it is being deleted. ` +
        "A finally block must not block: pass a timeout of 0, or leave that clean-up to another task.",
    );
  }
  observer?.blocking?.(task, time);
  if (time !== NEVER) {
    schedule((task.deadline ??= new Deadline(task)), time);
    task.detailed = true;
  }
  if (argument !== undefined) {
    task.argument = argument;
    task.detailed = true;
  }
  task.wait = waitable;
  return task.halt ? SWITCH : block(task, waitable);
}

export function block(task: Task, waitable: Waitable): typeof SWITCH {
  task.blocked = true;
  waitable.enter(task);
  observer?.taskChanged?.(task);
  return SWITCH;
}

/** Forgets the wait of a task that is in no wait list. */
export function clearWait(task: Task): void {
  task.wait = null;
  if (!task.detailed) return;
  task.detailed = false;
  if (task.argument !== undefined) task.argument = undefined;
  const deadline = task.deadline;
  if (!deadline) return;
  deadline.passed = false;
  cancel(deadline);
}

export function checkWait(waitable: Waitable, timeout: number | undefined, argument: unknown): void {
  if (timeout !== undefined && !(typeof timeout === "number" && timeout >= 0)) {
    refuseWait(waitable, argument, "the timeout", timeout);
  }
  if (guarded && (timeout !== 0 || running === HOST)) checkMayWait(waitable, argument);
}

/** Fails even if the call would not have blocked, so that the mistake shows on the first run and not in the field. */
export function checkMayWait(waitable: Waitable, argument: unknown): void {
  if (running !== HOST && pinned !== running) return;
  const action = waitable.describeWait(argument);
  if (running === HOST) {
    throw new Error(
      `Cannot wait to ${action} in ${HOST.describe()}: only a task can wait. ` +
        "Use a call that does not wait, such as trySend(), or toPromise() in async code.",
    );
  }
  const place = running.criticalDepth ? "a critical section" : "a scheduler lock";
  throw new Error(`${running.describe()} cannot wait to ${action} inside ${place}. Leave it first.`);
}

export function refuseWait(waitable: Waitable, argument: unknown, name: string, value: unknown): never {
  const subject = `${running.describe()} cannot ${waitable.describeWait(argument)}`;
  refuse(subject, name, "a number of ms, 0 or more", value);
}
