/** A rotary encoder: two pins whose edges alternate, the signal's first when it turns forwards. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import { checkInteger, checkOptions, checkRange } from "../../../src/core/checks.js";
import type { SimulatedPin } from "./pin.js";
import type { Wiring } from "../wiring.js";

export class SimulatedEncoder {
  private readonly turns: { steps: number; readonly interval: number }[] = [];
  private next: Appointment | undefined;

  /** @internal */
  constructor(
    private readonly wiring: Wiring,
    private readonly signal: SimulatedPin,
    private readonly control: SimulatedPin,
  ) {}

  /**
   * Makes one edge for each step, backwards if `steps` is negative, at `hz` steps a second (1,000). The first is now,
   * or follows the turn that is under way.
   */
  turn(steps: number, options: { hz?: number } = {}): void {
    this.wiring.checkAlive();
    checkInteger("encoder().turn()", "the steps", steps, -(2 ** 31), 2 ** 31);
    checkOptions("encoder().turn()", options, "hz");
    const { hz = 1000 } = options;
    checkRange("encoder().turn()", "hz", hz, 1e-6, 1e6);
    if (steps !== 0) this.turns.push({ steps, interval: 1000 / hz });
    if (!this.next) this.step(this.wiring.board.time);
  }

  private step(time: number): void {
    const [turn] = this.turns;
    this.next = turn && this.wiring.board.inHardware(time + turn.interval, () => this.step(time + turn.interval));
    if (!turn) return;
    const isForwards = turn.steps > 0;
    turn.steps -= Math.sign(turn.steps);
    if (turn.steps === 0) this.turns.shift();
    const areLevel = (this.signal.level ?? 0) === (this.control.level ?? 0);
    const pin = areLevel === isForwards ? this.signal : this.control;
    pin.set(pin.level ? 0 : 1);
  }
}
