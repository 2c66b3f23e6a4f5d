/** What a load on a PWM pin sees: a frequency and a duty cycle, and not each edge. */
import { keep, type Wiring } from "../wiring.js";

export interface PWMChange {
  readonly time: number;
  readonly hz: number;
  readonly duty: number;
}

export class SimulatedPWM {
  /** The latest changes of frequency or duty cycle. */
  readonly changes: PWMChange[] = [];
  /** Called at each change. */
  onChange: ((change: PWMChange) => void) | undefined;
  private latest: PWMChange = { time: 0, hz: 0, duty: 0 };

  /** @internal */
  constructor(private readonly wiring: Wiring) {}

  /** 0 while no `PWM` has the pin. */
  get hz(): number {
    return this.latest.hz;
  }

  /** The share of each period that the pin is high, from 0 to 1. */
  get duty(): number {
    return this.latest.duty;
  }

  /** @internal */
  drive(hz: number, duty: number): void {
    if (hz === this.hz && duty === this.duty) return;
    const change = (this.latest = { time: this.wiring.board.time, hz, duty });
    keep(this.changes, change);
    this.wiring.runScript(() => this.onChange?.(change));
  }
}
