/**
 * Running the `finally` blocks of a task that is being deleted or stopped, and nothing else of it.
 *
 * `return()` on its body does most of that, but JavaScript forgets it if a `finally` block yields, throws into a
 * `catch`, or jumps out. So compiled code counts the clean-up blocks that it is in, and yields wherever it would
 * otherwise go on outside them: see hosts/compile/clean-up.ts. The body is then returned from again.
 */
import { SWITCH } from "./op.js";
import { EVENT_LOOP, isNested, lowerDue, requestReschedule, runAs, running, signal } from "./scheduler.js";
import type { Step, Task } from "./task.js";
import { clearWait, PASSED, type Waitable } from "./waitable.js";

const DONE: Step = /* @__PURE__ */ Object.freeze({ done: true, value: undefined });
const PAUSED: Step = /* @__PURE__ */ Object.freeze({ done: false, value: SWITCH });

export class Unwinding {
  /** What the clean-up threw or had to skip. Reported when the task ends, so that no fault can cut the rest short. */
  readonly errors: unknown[] = [];
  /** Code inside no more than this many clean-up blocks is given up. It rises when a block's wait is refused. */
  private floor = 0;
  /** Whether the code that is given up has yielded for that reason. If not, it was an uncompiled `finally` block. */
  private isExpected = true;
  private body: Task["body"] = null;

  constructor(private readonly task: Task) {}

  get isGivenUp(): boolean {
    return (this.task.cleanUpDepth ?? 0) <= this.floor;
  }

  /** Stands in for the task's body, so that the scheduler runs the clean-up as it would any code. */
  takeOver(): void {
    this.body ??= this.task.body;
    this.task.body = this;
  }

  next(value?: unknown): Step {
    return this.advance("next", value);
  }

  throw(error: unknown): Step {
    return this.advance("throw", error);
  }

  /** One step of a deletion, in the task's name. A wait that its clean-up is in ends now, one way or the other. */
  hurry(): Step {
    const { task } = this;
    const wait = task.wait;
    if (!wait || this.isGivenUp) return this.next();
    if (task.until !== PASSED && !wait.available(task.argument)) {
      this.refuse(wait, task.argument);
      return this.next();
    }
    let result;
    try {
      result = wait.retry(task);
    } catch (error) {
      clearWait(task);
      return this.throw(error);
    }
    return this.next(result);
  }

  refuse(waitable: Waitable, argument: unknown): void {
    this.skip(
      `cannot wait to ${waitable.describeWait(argument)} while it is being deleted, so the rest of that finally block ` +
        "was skipped. Pass a timeout of 0, or end the task with stop() and a timeout that is long enough.",
    );
  }

  /** True if the code that goes on from here is given up, and must yield. */
  endsHere(): boolean {
    this.floor = Math.min(this.floor, this.task.cleanUpDepth ?? 0);
    return (this.isExpected = this.isGivenUp);
  }

  /** `error` is leaving a clean-up block. Only another such block around it may catch it. */
  keepIfUncaught(error: unknown): void {
    if (this.task.cleanUpDepth! - 1 <= this.floor) this.errors.push(error);
  }

  private skip(reason: string): void {
    this.errors.push(new Error(`${this.task.describe()} ${reason}`));
    this.floor = this.task.cleanUpDepth ?? 0;
    this.isExpected = true;
  }

  private advance(method: "next" | "throw", value: unknown): Step {
    const { task } = this;
    try {
      let step: Step = this.isGivenUp ? PAUSED : this.body![method]!(value);
      while (!step.done) {
        if (step.value !== SWITCH) this.skip("used a bare yield in a finally block, so the rest of it was skipped.");
        if (!this.isGivenUp) return step;
        if (!this.isExpected) this.skipUncompiled();
        this.isExpected = false;
        clearWait(task);
        step = isNested() ? this.body!.return!() : this.returnNested();
      }
    } catch (error) {
      this.errors.push(error);
    }
    return DONE;
  }

  /** So that uncompiled clean-up, which must not yield, passes its preemption points. */
  private returnNested(): Step {
    lowerDue();
    try {
      return runAs(this.task, () => this.body!.return!());
    } finally {
      signal();
    }
  }

  private skipUncompiled(): void {
    const { task } = this;
    const what = task.wait ? `wait to ${task.wait.describeWait(task.argument)}` : "be preempted";
    if (task.wait) task.leaveWait();
    this.skip(
      `cannot ${what} in a finally block that is not compiled as task code, so the rest of it was skipped. ` +
        "Build with the xs-rtos compiler, and give that generator the return type Op.",
    );
  }
}

/** In place of blocking, for a task that is being deleted. One that has just deleted itself simply stops. */
export function refuseToBlock(waitable: Waitable, argument: unknown): typeof SWITCH {
  if (isNested() || running.cleanUpDepth) running.unwinding!.refuse(waitable, argument);
  return SWITCH;
}

/** Starts a `finally` block that can yield or jump out. */
export function $enterCleanUp(): void {
  if (running === EVENT_LOOP) return;
  running.cleanUpDepth = (running.cleanUpDepth ?? 0) + 1;
  // Points were off for the `return()` that led here, and a task that is being stopped must be preemptible again.
  if (running.unwinding && !running.halt) requestReschedule();
}

/** Ends such a block. True if the task must yield, to be returned from. */
export function $leaveCleanUp(): boolean {
  if (!running.cleanUpDepth) return false;
  running.cleanUpDepth--;
  return running.unwinding?.endsHere() ?? false;
}

/** An error is leaving such a block, and no `catch` will see it if the task yields at the block's end. */
export function $cleanUpThrew(error: unknown): void {
  running.unwinding?.keepIfUncaught(error);
}

/** Starts a `catch`. True if it must not run: the task then yields, and the error is reported. */
export function $isCutOff(error: unknown): boolean {
  if (!running.unwinding?.endsHere()) return false;
  running.unwinding.errors.push(error);
  return true;
}

/** The second test of the point that ends a `finally` block, which has nothing to gain while a task is returned from. */
export function $mayStop(): boolean {
  return !isNested();
}
