/** A limit on a run that leaves sleep out of the count, so that a node is followed through its wakes. */
import type { SimulatedDevices } from "../../world/devices/devices.js";
import { DEFAULT_DURATION, MAX_WAKES } from "./variation.js";

/** A script's events cut a sleep into stretches. One that never rests must not keep a run going for ever. */
const STRETCHES_PER_WAKE = 250;
/** In ms, as the rest are. A wait in which nothing happens for longer than this is a sleep, even without light sleep. */
const LONG_WAIT = 1000;
/** The most that counts of a wake that has ended, so that a node whose wakes are long is followed through several. */
const COST_OF_WAKE = 1000;
/** Beyond it the clock could not tell one µs from the next. */
const END_OF_TIME = 2 ** 42;

export class AwakeTime {
  /** When the run is to end, on the clock, as far as is known yet. It is never less than `duration`. */
  limit: number;
  private readonly duration: number;
  private readonly costOfWake: number;
  /** How many more light sleeps and long waits to leave out. They do not use up the wakes from deep sleep. */
  private waitsLeft: number;
  private stretches = 0;
  private asleepUntil = 0;

  /** Of a time that the user has `chosen`, only deep sleep is left out. */
  constructor(
    private readonly wakes: number,
    chosen?: number,
  ) {
    this.limit = this.duration = chosen ?? DEFAULT_DURATION;
    this.waitsLeft = chosen === undefined ? wakes : 0;
    // The few runs that may go furthest must have the time to.
    this.costOfWake = chosen !== undefined ? Infinity : wakes === MAX_WAKES ? 0 : COST_OF_WAKE;
  }

  /** Call before each of the board's steps. Returns the limit. */
  update({ wiring: { board }, power }: SimulatedDevices): number {
    const { time, nextTime, isHalted } = board;
    const wait = this.waitsLeft > 0 ? nextTime - time : 0;
    const isAsleep = isHalted || wait > LONG_WAIT || (wait > 0 && power.reasonsToStayAwake().length === 0);
    if (!isAsleep || nextTime <= this.asleepUntil || nextTime > END_OF_TIME) return this.limit;
    if (!isHalted) this.waitsLeft--;
    else if (Math.max(board.boots, this.stretches++ / STRETCHES_PER_WAKE) >= this.wakes)
      return (this.limit = Math.max(this.duration, time));
    const awake = time - this.asleepUntil;
    const asleep = nextTime - Math.max(time, this.asleepUntil);
    this.limit += Math.max(0, awake - this.costOfWake) + asleep;
    this.asleepUntil = nextTime;
    return this.limit;
  }
}
