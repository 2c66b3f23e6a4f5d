/** What the chip holds for the firmware from one start to the next. */
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { HostTimers } from "./host-timers.js";

export class Boot {
  readonly timers: HostTimers;
  /** In seconds. */
  readonly zone = { timezone: 0, dst: 0 };
  /** Every open instance of an IO class. Closing one frees its pins and its hardware. */
  readonly handles = new Set<{ readonly name: string; close(): void }>();
  hasEnded = false;
  private readonly states = new Map<string, unknown>();

  constructor(board: VirtualBoard) {
    this.timers = new HostTimers(board);
  }

  /** What the instances of one driver share, made on first use. */
  stateOf<T>(driver: string, make: () => T): T {
    if (!this.states.has(driver)) this.states.set(driver, make());
    return this.states.get(driver) as T;
  }

  end(): void {
    this.hasEnded = true;
    this.timers.clearAll();
    for (const handle of [...this.handles]) handle.close();
  }

  countOpen(name: string): number {
    return [...this.handles].filter((handle) => handle.name === name).length;
  }
}
