/**
 * The one place that resumes a task: no other file calls into a task's body. The task is `running` by then, because
 * dispatch.ts has given it the CPU, or because deletion.ts runs its clean-up inside the call that deleted it.
 */
import { endTask } from "./ending.js";
import { SWITCH } from "./op.js";
import { cancelBlocking, isNested, lowerDue, runAs, running, signal } from "./scheduler.js";
import { hasTimedOut } from "./status.js";
import type { Step, Task } from "./task.js";
import { clearWait } from "./waitable.js";

const DONE: Step = /* @__PURE__ */ Object.freeze({ done: true, value: undefined });
const PAUSED: Step = /* @__PURE__ */ Object.freeze({ done: false, value: SWITCH });

/** @inline The running task goes on from a preemption point, or starts. */
export function resume(): Step {
  return running.body!.next();
}

/** @inline The running task goes on from a wait. */
export function resumeWith(result: unknown): Step {
  return running.body!.next(result);
}

/** An error escaped the running task's body, or its wait's last attempt. The body may still catch the second kind. */
export function resumeAfterError(task: Task, error: unknown): void {
  try {
    if (!task.wait) throw error;
    clearWait(task);
    const step = task.body!.throw!(error);
    if (!task.wait) task.paused(step);
  } catch (fatal) {
    endTask(task, fatal, true);
  }
}

/** From now on, resuming the task runs only what its `unwinding` allows. */
export function takeOverBody(task: Task): void {
  if (!(task.body instanceof CleanUp)) task.body = new CleanUp(task, task.body!);
}

/** @inline */
export function hasCodeLeft(task: Task): boolean {
  return !!task.body;
}

/** One step of the running task's deletion. A wait that its clean-up is in ends now, one way or the other. */
export function hurry(): void {
  const task = running;
  const wait = task.wait;
  let method: Method = "next";
  let value;
  lowerDue();
  if (wait && !task.unwinding!.isGivenUp) {
    try {
      wait.spinOut?.(task);
      if (hasTimedOut(task) || wait.available(task.argument)) value = wait.retry(task);
      else task.unwinding!.refuse(wait, task.argument);
    } catch (error) {
      clearWait(task);
      method = "throw";
      value = error;
    }
  }
  if ((task.body as CleanUp).advance(method, value).done) task.body = null;
}

type Method = "next" | "throw";

/** Stands in for a task's body, so that the scheduler runs its clean-up as it would any code. */
class CleanUp {
  constructor(
    private readonly task: Task,
    private readonly body: NonNullable<Task["body"]>,
  ) {}

  next(value?: unknown): Step {
    return this.advance("next", value);
  }

  throw(error: unknown): Step {
    return this.advance("throw", error);
  }

  advance(method: Method, value: unknown): Step {
    const unwinding = this.task.unwinding!;
    try {
      let step: Step = unwinding.isGivenUp ? PAUSED : this.body[method]!(value);
      while (!step.done) {
        if (step.value !== SWITCH)
          unwinding.skip("used a bare yield in a finally block, so the rest of it was skipped.");
        if (!unwinding.isGivenUp) return step;
        if (!unwinding.isExpected) skipUncompiled(this.task);
        unwinding.isExpected = false;
        clearWait(this.task);
        step = isNested() ? this.body.return!() : this.returnNested();
      }
    } catch (error) {
      unwinding.errors.push(error);
    }
    return DONE;
  }

  /** So that uncompiled clean-up, which must not yield, passes its preemption points. */
  private returnNested(): Step {
    lowerDue();
    try {
      return runAs(this.task, () => this.body.return!());
    } finally {
      signal();
    }
  }
}

/** @inline */
function skipUncompiled(task: Task): void {
  const what = task.wait ? `wait to ${task.wait.describeWait(task.argument)}` : "be preempted";
  cancelBlocking(task);
  task.unwinding!.skip(
    `cannot ${what} in a finally block that is not compiled as task code, so the rest of it was skipped. ` +
      "Build with the xs-rtos compiler, and give that generator the return type Op.",
  );
}
