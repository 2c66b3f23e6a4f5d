/**
 * A wire, which the script, a `Digital` and a pull resistor can each drive. Its level is the one that pin interrupts
 * see.
 */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import { checkInteger, checkOptions, checkRange } from "../../../src/core/checks.js";
import { keep, type Wiring } from "./wiring.js";

export type Level = 0 | 1;

export interface BounceOptions {
  /** How many times the level springs back before it stays. Default 0. */
  bounces?: number;
  /** The ms from the first edge to the last. Default 5. */
  bounceTime?: number;
}

/** @internal What a `Digital` does to its pin. */
export interface PinUser {
  readonly output?: Level;
  readonly pull?: Level;
  readonly onEdge?: (level: Level) => void;
}

export class SimulatedPin {
  /** The latest changes of level, whoever made them. */
  readonly changes: { time: number; level: Level }[] = [];
  /** Called at each change, as a circuit on the pin would see it. */
  onChange: ((level: Level) => void) | undefined;
  private driven: Level | undefined;
  private user: PinUser = {};
  private nextBounce: Appointment | undefined;

  /** @internal */
  constructor(
    private readonly wiring: Wiring,
    private readonly number: number,
  ) {}

  /** Undefined while the pin floats. */
  get level(): Level | undefined {
    return this.wiring.board.interrupts.levelOf(this.number) as Level | undefined;
  }

  /** Drives the pin from outside, and ends any bouncing that is under way. */
  set(level: Level, options: BounceOptions = {}): void {
    const subject = `pin(${this.number}).set()`;
    checkInteger(subject, "the level", level, 0, 1);
    checkOptions(subject, options, "bounces bounceTime");
    const { bounces = 0, bounceTime = 5 } = options;
    checkInteger(subject, "bounces", bounces, 0, 100_000);
    checkRange(subject, "bounceTime", bounceTime, 0, Number.MAX_SAFE_INTEGER);
    const board = this.wiring.board;
    const start = board.time;
    const edge = (index: number): void => {
      const next = index + 1;
      if (next <= 2 * bounces) {
        this.nextBounce = board.inHardware(start + (bounceTime * next) / (2 * bounces), () => edge(next));
      }
      this.driven = (level ^ (index & 1)) as Level;
      this.settle();
    };
    this.stopBouncing();
    edge(0);
  }

  /** Stops driving the pin, which then follows its pull resistor or floats. */
  disconnect(): void {
    this.stopBouncing();
    this.driven = undefined;
    this.settle();
  }

  /** @internal */
  use(user: PinUser): void {
    // Opening a pin is not an edge.
    this.user = { ...user, onEdge: undefined };
    this.settle();
    this.user = user;
  }

  private stopBouncing(): void {
    this.wiring.checkAlive();
    if (this.nextBounce) this.nextBounce.action = null;
  }

  private settle(): void {
    const { interrupts, time } = this.wiring.board;
    const level = this.user.output ?? this.driven ?? this.user.pull ?? interrupts.pulledLevelOf(this.number);
    if (level === this.level) return;
    interrupts.setPin(this.number, level);
    if (level === undefined) return;
    keep(this.changes, { time, level });
    this.user.onEdge?.(level);
    this.wiring.runScript(() => this.onChange?.(level));
  }
}
