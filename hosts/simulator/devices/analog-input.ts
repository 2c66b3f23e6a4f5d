/** The voltage on an ADC's pin, in the ADC's own counts. */
import { checkInteger, checkOptions, refuse } from "../../../src/core/checks.js";
import { HOW_TO_SCRIPT, type Wiring } from "./wiring.js";

const CONVERSION_TIME = 0.1;

export class SimulatedAnalog {
  /** @internal */
  resolution = 12;
  private source: (time: number) => number;

  /** @internal */
  constructor(
    private readonly wiring: Wiring,
    private readonly pin: number,
  ) {
    this.source = () => {
      wiring.note(`Nothing drives analog pin ${pin}, so it reads 0. ${HOW_TO_SCRIPT}`);
      return 0;
    };
  }

  /** A count, or a function of the time in ms. It is rounded and clipped to `resolution` bits, by default 12. */
  set(value: number | ((time: number) => number), options: { resolution?: number } = {}): void {
    this.wiring.checkAlive();
    const subject = `analog(${this.pin}).set()`;
    const checked = (count: number): number => {
      if (typeof count !== "number" || Number.isNaN(count)) refuse(subject, "the value", "a number", count);
      return count;
    };
    checkOptions(subject, options, "resolution");
    const { resolution = this.resolution } = options;
    checkInteger(subject, "resolution", resolution, 1, 24);
    if (typeof value !== "function") checked(value);
    this.resolution = resolution;
    this.source = typeof value === "function" ? (time) => checked(value(time)) : () => value;
  }

  /** Leaves the input floating: it reads noise over the whole range, the same in every run. */
  disconnect(): void {
    let state = this.pin + 1;
    this.set(() => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> (32 - this.resolution));
  }

  /** @internal */
  convert(): number {
    const count = this.wiring.runScript(() => this.source(this.wiring.board.time)) ?? 0;
    this.wiring.spend(CONVERSION_TIME);
    return Math.max(0, Math.min(2 ** this.resolution - 1, Math.round(count)));
  }
}
