/**
 * Notices a task that has stopped making progress. It cannot catch a plain function that never returns: the chip's own
 * watchdog does.
 */
import { checkOptions, checkPeriod, refuse } from "../core/checks.js";
import { hasEnded } from "../core/status.js";
import { currentTask, endingOf, fault, Task } from "../core/waker.js";
import { Timer } from "../time/timer.js";
import { waitsTo } from "./introspection.js";

export interface WatchdogOptions {
  /** The most ms allowed between feeds. */
  timeout: number;
  /** Default: the task that creates the watchdog. */
  task?: Task;
}

/**
 * Starts at once. If it is not fed in time the fault hook is told, once, and the task goes on. It stops when the task
 * ends.
 */
export class Watchdog {
  private readonly timer: Timer;
  /** Undefined once stopped for good. */
  private forgetTask: (() => void) | undefined;

  constructor(options: WatchdogOptions) {
    checkOptions("new Watchdog()", options, "timeout task");
    const { timeout, task = currentTask() } = options;
    if (!(task instanceof Task)) refuse("new Watchdog()", "task", "a task, unless a task makes the call", task);
    checkPeriod(`The watchdog of ${task.describe()}`, timeout, "timeout");
    this.timer = new Timer({ name: `watchdog of ${task.name}`, period: timeout }, () => {
      const wait = waitsTo(task);
      const doing = `It is ${task.state}${wait ? `, waiting to ${wait}` : ""}`;
      const remedy = "Find what holds it up, or lengthen the timeout.";
      fault(
        new Error(`${task.describe()} did not feed its watchdog for ${timeout} ms. ${doing}. ${remedy}`),
        task,
        task,
      );
    });
    if (hasEnded(task)) return;
    this.forgetTask = endingOf(task).listen(() => this.stop());
    this.feed();
  }

  /** Allows `timeout` more ms from now. */
  feed(): void {
    if (this.forgetTask) this.timer.start();
  }

  stop(): void {
    this.timer.stop();
    this.forgetTask?.();
    this.forgetTask = undefined;
  }
}
