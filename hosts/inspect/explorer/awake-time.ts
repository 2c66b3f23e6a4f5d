/** A limit on a run that leaves sleep out of the count, so that a node is followed through its wakes. */
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { DEFAULT_DURATION, MAX_WAKES } from "./variation.js";

/** A script's events cut a sleep into stretches. One that never rests must not keep a run going for ever. */
const STRETCHES_PER_WAKE = 250;
/** In ms, as the rest are. A wait in which nothing happens for longer than this is a sleep. */
const LONG_WAIT = 1000;
/** The most that counts of a wake that has ended, so that a node whose wakes are long is followed through several. */
const COST_OF_WAKE = 1000;
/** Beyond it the clock could not tell one µs from the next. */
const END_OF_TIME = 2 ** 42;

export class AwakeTime {
  /** When the run is to end, on the clock, as far as is known yet. It is never less than `duration`. */
  limit: number;
  private readonly duration: number;
  private readonly longWait: number = Infinity;
  private readonly costOfWake: number = Infinity;
  private longWaits = 0;
  private stretches = 0;
  private asleepUntil = 0;

  /** Of a time that the user has `chosen`, only deep sleep is left out. */
  constructor(
    private readonly wakes: number,
    chosen?: number,
  ) {
    this.limit = this.duration = chosen ?? DEFAULT_DURATION;
    if (chosen !== undefined) return;
    this.longWait = LONG_WAIT;
    // The few runs that may go furthest must have the time to.
    this.costOfWake = wakes === MAX_WAKES ? 0 : COST_OF_WAKE;
  }

  /** Call before each of the board's steps. Returns the limit. */
  update(board: VirtualBoard): number {
    const { time, nextTime, isHalted } = board;
    const isAsleep = isHalted || nextTime - time > this.longWait;
    if (!isAsleep || nextTime <= this.asleepUntil || nextTime > END_OF_TIME) return this.limit;
    const wakes = Math.max(board.boots + this.longWaits, this.stretches / STRETCHES_PER_WAKE);
    if (wakes >= this.wakes) return (this.limit = Math.max(this.duration, time));
    this.stretches++;
    if (!isHalted) this.longWaits++;
    const awake = time - this.asleepUntil;
    const asleep = nextTime - Math.max(time, this.asleepUntil);
    this.limit += Math.max(0, awake - this.costOfWake) + asleep;
    this.asleepUntil = nextTime;
    return this.limit;
  }
}
