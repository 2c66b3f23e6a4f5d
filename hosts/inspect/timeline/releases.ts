/**
 * When each task should have been released. The kernel sees a deadline or an interrupt only at its next preemption point,
 * so the time of a wake-up hides just the delays that matter.
 */
import type { TapEvent } from "../../../ports/common/tap.js";

export class Releases {
  /** The blocked tasks, by number: when each blocked, and its deadline. */
  private readonly waits = new Map<number, { since: number; deadline: number }>();
  /** When the running handler's interrupt came, or its timer expired. Infinity if none is running. */
  private handlerDueAt = Infinity;

  /** When what the event tells was due: `time`, unless it wakes a task or starts a handler late. */
  dueAt(time: number, event: TapEvent): number {
    switch (event[0]) {
      case "interrupt":
      case "timer":
        return (this.handlerDueAt = Math.min(time, event[3] ?? time));
      case "task": {
        const [, task, , state, , , , deadline = Infinity] = event;
        const wait = this.waits.get(task);
        if (state === "blocked") this.waits.set(task, { since: wait?.since ?? time, deadline });
        else this.waits.delete(task);
        if (!wait || state !== "ready") return time;
        // An alarm expires before the next handler is announced, and is then not that of the last one.
        const cause = wait.deadline <= time ? wait.deadline : Math.min(time, this.handlerDueAt);
        return Math.max(wait.since, cause);
      }
      case "power":
        this.waits.clear();
        break;
      case "runs":
      case "host":
      case "idle":
        break;
      default:
        return time;
    }
    this.handlerDueAt = Infinity;
    return time;
  }
}
