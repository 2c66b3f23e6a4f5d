/**
 * Waiting on several things at once. The task stands in each one's own wait list and takes from one
 * of them itself, so there is no set to size or to overflow, and the other cases are untouched.
 *
 * The loops use indexes, because on XS a `for…of` over three items costs 10,000 instructions.
 */
import { Call, claim, MAX_UNSTARTED_CALLS } from "../core/call.js";
import { type Op, SWITCH, type Timeout, type Wait } from "../core/op.js";
import { resolveWaitersWith, running } from "../core/scheduler.js";
import type { Task } from "../core/task.js";
import { Waitable, type Waiter } from "../core/waitable.js";

/** Which case happened, and its result. */
export type Selected<Cases> = {
  [Key in keyof Cases]: { key: Key; value: Cases[Key] extends Wait<infer T> ? T : never };
}[keyof Cases];

class StandIn implements Waiter {
  priority = 0;
  listed = false;
  next: Waiter | null = null;
  previous: Waiter | null = null;
  otherEnd: Waiter = this;

  constructor(
    readonly argument: unknown,
    readonly waitable: Waitable,
    readonly key: string,
    readonly task: Task,
  ) {}
}

class Selection extends Waitable {
  /** The case that woke the task, and whose list has let it go. It is tried first, or its wake-up would be lost. */
  woken: StandIn | null = null;

  constructor(private readonly cases: StandIn[]) {
    super();
  }

  attempt(): unknown {
    const { woken, cases } = this;
    this.woken = null;
    for (let i = woken ? -1 : 0; i < cases.length; i++) {
      const { waitable, argument, key } = i < 0 ? woken! : cases[i];
      const value = waitable.attempt(argument);
      if (value !== SWITCH) return { key, value };
    }
    return SWITCH;
  }

  available(): boolean {
    return this.cases.some((each) => each.waitable.available(each.argument));
  }

  override enter(task: Task): void {
    this.woken = null;
    task.listed = true;
    for (let i = 0; i < this.cases.length; i++) {
      const each = this.cases[i];
      each.priority = task.priority;
      each.waitable.enlist(each);
    }
  }

  override leave(): void {
    for (let i = 0; i < this.cases.length; i++) {
      const each = this.cases[i];
      if (each !== this.woken) each.waitable.leave(each as Waiter as Task);
    }
  }

  override reorder(task: Task, priority: number): void {
    this.leave();
    (task as Waiter).priority = priority;
    this.enter(task);
  }

  override passOn(): void {
    this.woken?.waitable.passOn();
  }

  override isExternal(): boolean {
    return this.cases.some((each) => each.waitable.isExternal());
  }

  describeWait(): string {
    return this.cases.map((each) => each.waitable.describeWait(each.argument)).join(" or ");
  }
}

function taskOfWaiter(waiter: Waiter): Task {
  if (!(waiter instanceof StandIn)) return waiter as Task;
  const selection = waiter.task.wait as Selection;
  selection.woken = waiter;
  selection.leave();
  return waiter.task;
}

/**
 * Waits until one of the calls can complete, and completes only that one. If several can at the
 * start, the first listed wins. After a timeout, or a deletion while blocked, none has happened.
 *
 *     const event = yield* select({ reading: readings.receive(), stop: stop.take() }, 500);
 */
export function select<Cases extends Record<string, Wait<unknown>>>(cases: Cases): Op<Selected<Cases>>;
export function select<Cases extends Record<string, Wait<unknown>>>(
  cases: Cases,
  timeout: number | undefined,
): Op<Selected<Cases> | Timeout>;
export function select(cases: Record<string, unknown>, timeout?: number): Op<unknown> {
  // Each key becomes its stand-in, since a second array would cost as much as a case.
  const standIns: (string | StandIn)[] = Object.keys(cases ?? {});
  let mistake = standIns.length ? "" : `it needs 1 to ${MAX_UNSTARTED_CALLS} cases, as in { item: queue.receive() }`;
  // Every call is claimed, even after a mistake, and the last first, which is the top of the task's stack of them.
  for (let i = standIns.length; i--;) {
    const key = standIns[i] as string;
    const call = cases[key];
    const isCall = call instanceof Call;
    if (isCall) claim(call);
    if (!isCall || call.steps || call.waitable instanceof Selection) {
      mistake = `case "${key}" must be one waiting call without yield*, and not a lock, a delay or a sub-procedure`;
    } else if (call.timeout !== undefined) {
      mistake = `case "${key}" has a timeout; give it to select() instead`;
    } else {
      standIns[i] = new StandIn(call.argument, call.waitable, key, running);
    }
  }
  if (mistake) throw new TypeError(`${running.describe()} cannot select: ${mistake}.`);
  resolveWaitersWith(taskOfWaiter);
  return new Call(new Selection(standIns as StandIn[]), timeout);
}
