/** The one wait mechanism. A primitive says when it is available and what taking it does; the rest is here. */
import { Alarm, NEVER, schedule, scheduleLazily } from "./alarms.js";
import { refuse } from "./checks.js";
import { pinned } from "./critical.js";
import { readClock } from "./host.js";
import { observer } from "./observer.js";
import { SWITCH, TIMEOUT } from "./op.js";
import { due, guarded, handed, HOST, makeReady, running, unpark, unparkTask, wakeFirst } from "./scheduler.js";
import { insert, type Linked, remove } from "./task-list.js";
import type { Task } from "./task.js";
import { refuseToBlock } from "./unwinding.js";

/** An entry in a wait list: a task, or the stand-in for one that selects. */
export interface Waiter extends Linked<Waiter> {
  /** In its waitable's list. */
  listed: boolean;
  /** What the wait needs besides its object, such as the item to send. */
  argument?: unknown;
  /** Of a stand-in. */
  readonly task?: Task;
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

  /** @internal The task blocks. */
  enter(task: Task): void {
    this.enlist(task);
  }

  /** @internal */
  enlist(waiter: Waiter): void {
    waiter.listed = true;
    this.first = this.first ? insert(this.first, waiter) : waiter;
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

  /** @internal The priority has changed of a task that this woke and that has yet to run. */
  wokenTaskMoved(): void {}

  /** @internal A woken task will not come for what woke it, so another may. */
  passOn(): void {
    if (this.first && this.available(this.first.argument)) wakeFirst(this);
  }

  /** @internal Wakes each waiter for which `test` holds. For objects whose waiters do not all want the same. */
  wakeEach(test: (waiter: Waiter) => boolean): void {
    for (let waiter = this.first; waiter;) {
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
    let result = task.until ? this.attempt(task.argument) : this.attempt();
    if (result === SWITCH) {
      if (task.until !== PASSED) {
        // It queues afresh, as in FreeRTOS, but keeps its deadline.
        if (hasDeadline(task)) task.deadline!.began = scheduleLazily(task.deadline!, task.until);
        return block(task, this);
      }
      result = this.expired(task.argument);
    }
    if (task.until) clearWait(task);
    else task.wait = null;
    // Taking one thing can free another, and so wake a more urgent task.
    return due ? task.proceed(result) : result;
  }
}

/**
 * A waitable with a short cut for its usual case, which halves the cost of a hop: it is empty, and one
 * task waits on it. That task is parked beside the list, and an item for it is held by the scheduler
 * until it runs, so neither is ever stored. Anything else that happens meanwhile calls `unpark` first,
 * and then finds everything as the general path would have left it.
 */
export abstract class Channel extends Waitable {
  /** @internal The lone waiter. Null if the channel is empty and has none; false if the general path applies. */
  parked: Task | null | false = false;
  /** @internal Items in the channel itself, so not one that is being handed over. */
  stored = 0;

  /** @internal Adds an item on the general path, after `unpark`. False if there is no room. */
  abstract put(item: unknown): boolean;
  /** @internal */
  abstract describe(): string;

  /** How many items, or counts, it holds. */
  get count(): number {
    return handed && handed === this.parked ? 1 : this.stored;
  }

  /**
   * @internal A receive or a take. For a lone waiter that has timed a wait before, this does what `wait` would, without
   * the five calls that add half to the cost of a hop.
   */
  $receive(timeout?: number): unknown {
    if (this.parked !== null) return wait(this, timeout);
    if (guarded) return wait(this, timeout);
    const deadline = running.deadline;
    if (deadline ? typeof timeout !== "number" || !(timeout > 0) || timeout === NEVER : true)
      return wait(this, timeout);
    running.until = readClock!() + timeout!;
    observer?.blocking?.(running, running.until);
    deadline!.began = scheduleLazily(deadline!, running.until);
    (this.parked = running).wait = this;
    observer?.taskChanged?.(running);
    return SWITCH;
  }

  /** @internal The channel is empty. */
  override enter(task: Task): void {
    if (this.parked || this.first || task.argument !== undefined) this.enlist(task);
    else this.parked = task;
  }

  /** @internal */
  override enlist(waiter: Waiter): void {
    unpark(this);
    super.enlist(waiter);
  }

  /** @internal */
  available(): boolean {
    return this.count > 0;
  }
}

/** `until` of a wait whose deadline has passed. */
export const PASSED = -1;

/** Whether the task's wait has a deadline that is still to come. */
export function hasDeadline(task: Task): boolean {
  return task.until > 0 && task.until < NEVER;
}

/**
 * A task's timeout. Made at its first timed wait and then reused, so that other tasks do not pay for one.
 * It stays in the heap when its wait ends, because the next wait can usually take it over as it is.
 */
export class Deadline extends Alarm {
  /** The order that the latest timed wait has among alarms. */
  began = 0;

  constructor(private readonly task: Task) {
    super();
  }

  override isStale(): boolean {
    return this.order !== this.began || !hasDeadline(this.task);
  }

  expire(): void {
    const task = this.task;
    if (!hasDeadline(task)) return;
    if (this.order !== this.began) return schedule(this, task.until, this.began);
    task.until = PASSED;
    unparkTask(task);
    if (task.listed) unblock(task);
  }
}

/** Readies a listed task that nothing has woken. */
export function unblock(task: Task): void {
  const waitable = task.wait!;
  waitable.leave(task);
  makeReady(task);
  waitable.waiterLeft();
}

/** Every waiting call comes here unless it has a fast path. Returns the result, or `SWITCH` if the task must stop. */
export function wait(waitable: Waitable, timeout?: number, argument?: unknown): unknown {
  if (guarded) checkWait(waitable, timeout, argument);
  else if (timeout !== undefined)
    if (typeof timeout !== "number" || !(timeout >= 0)) checkWait(waitable, timeout, argument);
  const result = waitable.attempt(argument);
  if (result !== SWITCH) return due ? running.proceed(result) : result;
  if (timeout === 0) return waitable.expired(argument);
  return blockUntil(waitable, timeout === undefined ? NEVER : readClock!() + timeout, argument);
}

export function blockUntil(waitable: Waitable, time: number, argument?: unknown): typeof SWITCH {
  if (guarded) if (running.halt === "deleting") return refuseToBlock(waitable, argument);
  observer?.blocking?.(running, time);
  if (argument !== undefined) {
    running.argument = argument;
    running.until = NEVER;
  }
  if (time !== NEVER) {
    const deadline = running.deadline ?? (running.deadline = new Deadline(running));
    deadline.began = scheduleLazily(deadline, (running.until = time));
  }
  running.wait = waitable;
  if (guarded) if (running.halt) return SWITCH;
  waitable.enter(running);
  observer?.taskChanged?.(running);
  return SWITCH;
}

export function block(task: Task, waitable: Waitable): typeof SWITCH {
  waitable.enter(task);
  observer?.taskChanged?.(task);
  return SWITCH;
}

/** Forgets the wait of a task that is in no wait list. */
export function clearWait(task: Task): void {
  task.wait = null;
  if (task.argument !== undefined) task.argument = undefined;
  task.until = 0;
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
