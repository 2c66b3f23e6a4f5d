/**
 * All that a chip forgets when it sleeps, restarts or loses its power. Its modules go with it: nothing else refers to
 * those that it loaded.
 */
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { GlobalChanges } from "../boot-globals.js";
import { RandomNumbers } from "../random-numbers.js";
import { HostTimers } from "./host-timers.js";

export class Boot {
  readonly timers: HostTimers;
  /** Every open instance of an IO class. Closing one frees its pins and its hardware. */
  readonly handles = new Set<{ readonly name: string; close(): void }>();
  /** Undone only when the next boot begins, since this one's code may still be unwinding after its end. */
  readonly globals = new GlobalChanges(true);
  hasEnded = false;
  private numbers: RandomNumbers | undefined;
  private readonly states = new Map<string, unknown>();

  constructor(private readonly board: VirtualBoard) {
    this.timers = new HostTimers(board);
  }

  /** Made on first use, when the boot has its number. */
  get random(): RandomNumbers {
    return (this.numbers ??= new RandomNumbers(this.board, this.board.boots));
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
