/** A limit on a run that leaves sleep out of the count, so that a node is followed through its wakes. */
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";

/** In ms: a wait in which nothing happens for longer than this is a sleep, where idling counts as one. */
const LONG_WAIT = 1000;
/** The ms that count of each stretch of sleep, so that a script that never rests cannot keep a run going for ever. */
const COST_OF_STRETCH = 1;
/** In ms. Beyond it the clock could not tell one µs from the next. */
const END_OF_TIME = 2 ** 42;

export interface AwakeLimit {
  /** In ms. The run goes on at least until the clock reads this. */
  readonly duration: number;
  /** Whether a long wait is a sleep, as deep sleep is. */
  readonly skipsIdling: boolean;
}

export class AwakeTime {
  /** When the run is to end, on the clock, as far as is known yet. */
  limit: number;
  private longWaits = 0;
  private skippedUntil = 0;

  constructor(
    private readonly options: AwakeLimit,
    private readonly wakes: number,
  ) {
    this.limit = options.duration;
  }

  /** Call before each of the board's steps. Returns the limit. */
  update(board: VirtualBoard): number {
    const { time, nextTime, isHalted } = board;
    const isLongWait = this.options.skipsIdling && nextTime - time > LONG_WAIT;
    if (!(isHalted || isLongWait) || nextTime <= this.skippedUntil || nextTime > END_OF_TIME) return this.limit;
    if (board.boots + this.longWaits >= this.wakes) return (this.limit = Math.max(this.options.duration, time));
    if (!isHalted) this.longWaits++;
    this.limit += Math.max(0, nextTime - Math.max(time, this.skippedUntil) - COST_OF_STRETCH);
    this.skippedUntil = nextTime;
    return this.limit;
  }
}
