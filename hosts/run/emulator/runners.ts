/** Who has an emulated board's CPU, from the kernel's events. */
import type { TapEvent } from "../../../ports/common/tap.js";
import { describe } from "../../../src/core/op.js";

export class Runners {
  /** A task, a handler or a timer, as messages name it. */
  current: string | undefined;
  private readonly taskNames = new Map<number, string>();

  add(event: TapEvent): void {
    if (event[0] === "runs") this.current = describe("task", this.taskNames.get(event[1])!);
    else if (event[0] === "interrupt" || event[0] === "timer") this.current = event[2];
    else if (event[0] === "host" || event[0] === "idle" || event[0] === "power") this.current = undefined;
    else if (event[0] === "task" && event[3] === "deleted") this.taskNames.delete(event[1]);
    else if (event[0] === "task") this.taskNames.set(event[1], event[2]);
  }
}
