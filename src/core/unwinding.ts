/**
 * Running a deleted task's `finally` blocks. They must not yield: after a yield, JavaScript forgets that
 * a sub-procedure was being returned from, and its caller would carry on as if nothing had happened.
 */
import { type Op, SWITCH } from "./op.js";
import { isNested, runAs, running } from "./scheduler.js";
import type { Task } from "./task.js";
import { clearWait, type Waitable } from "./waitable.js";

/** The first wait that the task being unwound could not have. It is not thrown, or a `catch` could revive the task. */
let refusal: Error | undefined;

/** Throws what a `finally` block threw, or the refusal of its wait. */
export function unwind(task: Task): void {
  const outer = refusal;
  refusal = undefined;
  try {
    // A yield here gives up the rest of that block. The blocks around it still run.
    runAs(task, () => {
      do clearWait(task);
      while (!task.body!.return!().done);
    });
    if (refusal) throw refusal;
  } finally {
    refusal = outer;
  }
}

/** In place of blocking, for a task that is being deleted. One that has deleted itself simply stops. */
export function refuseToBlock(waitable: Waitable, argument: unknown): typeof SWITCH {
  if (!isNested()) return SWITCH;
  running.wait = waitable;
  refusal ??= new Error(
    `${running.describe()} cannot wait to ${waitable.describeWait(argument)} while it is being deleted. ` +
      "A finally block must not block: pass a timeout of 0, or leave that clean-up to another task.",
  );
  return SWITCH;
}

/** The second test of a preemption point in a `finally` block. */
export function $mayStop(): boolean {
  return !isNested();
}

/** Around a sub-procedure that a `finally` block calls, whose preemption points have no second test. */
export function $inFinally<T>(op: Op<T>): Op<T> {
  return isNested() ? withoutStopping(op) : op;
}

function* withoutStopping<T>(op: Op<T>): Op<T> {
  const steps = op[Symbol.iterator]();
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (!running.wait) continue;
    while (steps.return && !steps.return().done);
    yield SWITCH;
  }
}
