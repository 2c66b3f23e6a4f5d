/** The chip's calendar clock. It runs with the virtual clock, from wherever it was last set. */
import { checkRange } from "../../../src/core/checks.js";
import type { Wiring } from "../wiring.js";

/** What each family's clock reads at power-on. Moddable gives the ESP8266's a day in December 1995. */
const UNSET = { esp32: 0, esp8266: 819_195_899_000 };
/** Without a target the clock is taken to have been set, to the same time in every run. */
const SET = Date.UTC(2026, 0, 1);
const LAST_DATE = 8.64e15;

export class SimulatedClock {
  /** @internal What it read when the virtual clock read 0. */
  origin: number;

  /** @internal */
  constructor(private readonly wiring: Wiring) {
    this.origin = wiring.target ? UNSET[wiring.target.chip.family] : SET;
  }

  /** What `Date.now()` gives the firmware. */
  get now(): number {
    // The sum is rounded to about a quarter of a microsecond, and must not land short of a tick.
    return Math.floor(this.origin + this.wiring.board.time + 5e-4);
  }

  /** @internal A chip forgets the time when it loses its power. */
  powerOn(): void {
    const { target, board } = this.wiring;
    if (target) this.origin = UNSET[target.chip.family] - board.time;
  }

  /** As `Time.set` does: a `Date`, or ms since 1970. */
  set(time: Date | number): void {
    this.wiring.checkAlive();
    const ms = typeof time === "object" ? time?.getTime?.() : time;
    checkRange("clock.set()", "the time", ms, 0, LAST_DATE);
    this.origin = ms - this.wiring.board.time;
  }
}
