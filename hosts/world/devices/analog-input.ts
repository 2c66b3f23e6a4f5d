/** The voltage on an ADC's pin, in the ADC's own counts. */
import { checkInteger, checkOptions, refuse } from "../../../src/core/checks.js";
import { HOW_TO_SCRIPT, type Wiring } from "../wiring.js";

/** Arduino's number for it. */
export const ESP8266_ANALOG_PIN = 17;

const CONVERSION_TIME = 0.1;

export class SimulatedAnalog {
  /** The width of the script's counts. */
  private bits: number;
  private source: (time: number) => number;

  /** @internal */
  constructor(
    private readonly wiring: Wiring,
    private readonly pin: number,
  ) {
    this.bits = wiring.target?.chip.analogBits ?? 12;
    this.source = () => {
      wiring.note(`Nothing drives analog pin ${pin}, so it reads 0. ${HOW_TO_SCRIPT}`);
      return 0;
    };
  }

  /** @internal The ADC's width. Without a target it is whatever the script's is. */
  get resolution(): number {
    return this.wiring.target?.chip.analogBits ?? this.bits;
  }

  /**
   * A count, or a function of the time in ms. It is rounded and clipped to `resolution` bits: by default the target's,
   * or 12. Counts of another width than the target's are scaled to it.
   */
  set(value: number | ((time: number) => number), options: { resolution?: number } = {}): void {
    this.wiring.checkAlive();
    const subject = `analog(${this.pin}).set()`;
    const checked = (count: number): number => {
      if (typeof count !== "number" || Number.isNaN(count)) refuse(subject, "the value", "a number", count);
      return count;
    };
    checkOptions(subject, options, "resolution");
    const { resolution = this.bits } = options;
    checkInteger(subject, "resolution", resolution, 1, 24);
    if (typeof value !== "function") checked(value);
    this.bits = resolution;
    this.source = typeof value === "function" ? (time) => checked(value(time)) : () => value;
  }

  /** Leaves the input floating: it reads noise over the whole range, the same in every run. */
  disconnect(): void {
    let state = this.pin + 1;
    this.set(() => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> (32 - this.bits));
  }

  /** @internal */
  convert(): number {
    const count = this.wiring.runScript(() => this.source(this.wiring.board.time)) ?? 0;
    this.wiring.spend(CONVERSION_TIME);
    return Math.max(0, Math.min(2 ** this.resolution - 1, Math.round(count * 2 ** (this.resolution - this.bits))));
  }
}
