/**
 * A wire, which the script, a `Digital` and a pull resistor can each drive. Its level is the one that pin interrupts
 * see.
 */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import { checkInteger, checkOptions, checkRange } from "../../../src/core/checks.js";
import { keep, type Wiring } from "../wiring.js";

export type Level = 0 | 1;

export interface BounceOptions {
  /** How many times the level springs back before it stays. Default 0. */
  bounces?: number;
  /** The ms from the first edge to the last. Default 5. */
  bounceTime?: number;
}

export interface PulseOptions {
  /** The level during a pulse. Default 1. */
  level?: Level;
  /** How many pulses. Default 1. `Infinity` lasts until the pin is next set, pulsed or disconnected. */
  count?: number;
  /** The ms from the start of one to the start of the next. Default: twice the width. */
  period?: number;
}

/** A nanosecond, the virtual clock's step. */
const MIN_WIDTH = 1e-6;

/** @internal What an open IO class does to its pin. */
export interface PinUser {
  readonly output?: Level;
  /** It only ever pulls down, as the other devices on its line do. */
  readonly isOpenDrain?: boolean;
  /** It drives both levels, too fast for the model to follow. */
  readonly toggles?: boolean;
  readonly pull?: Level;
  /** `time` is the edge's own, which hardware captures however late its interrupt comes. */
  readonly onEdge?: (level: Level, time: number) => void;
  /** Told that a high pin was low for too short a time to be read so. */
  readonly onDip?: () => void;
}

export class SimulatedPin {
  /** The latest changes of level, whoever made them. */
  readonly changes: { time: number; level: Level }[] = [];
  /** Called at each change, as a circuit on the pin would see it. */
  onChange: ((level: Level) => void) | undefined;
  /** @internal Scripted chips that this pin selects. */
  readonly watchers = new Set<() => void>();
  private driven: Level | undefined;
  private resistor: Level | undefined;
  private user: PinUser = {};
  private heldPull: Level | undefined;
  private nextEdge: Appointment | undefined;

  /** @internal */
  constructor(
    private readonly wiring: Wiring,
    private readonly number: number,
  ) {}

  /** Undefined while the pin floats. */
  get level(): Level | undefined {
    return this.wiring.board.interrupts.levelOf(this.number) as Level | undefined;
  }

  /** Drives the pin from outside, and ends any bouncing or pulses that are under way. */
  set(level: Level, options: BounceOptions = {}): void {
    const subject = `pin(${this.number}).set()`;
    checkInteger(subject, "the level", level, 0, 1);
    checkOptions(subject, options, "bounces bounceTime");
    const { bounces = 0, bounceTime = 5 } = options;
    checkInteger(subject, "bounces", bounces, 0, 100_000);
    checkRange(subject, "bounceTime", bounceTime, 0, Number.MAX_SAFE_INTEGER);
    this.play(level, 2 * bounces + 1, (index) => (bounceTime * index) / (2 * bounces));
  }

  /** Drives pulses of `width` ms, the first of them now, and leaves the pin at the other level. */
  pulse(width: number, options: PulseOptions = {}): void {
    const subject = `pin(${this.number}).pulse()`;
    checkRange(subject, "the width", width, MIN_WIDTH, Number.MAX_SAFE_INTEGER);
    checkOptions(subject, options, "level count period");
    const { level = 1, count = 1, period = 2 * width } = options;
    checkInteger(subject, "level", level, 0, 1);
    if (count !== Infinity) checkInteger(subject, "count", count, 1, Number.MAX_SAFE_INTEGER);
    checkRange(subject, "period", period, width + MIN_WIDTH, Number.MAX_VALUE);
    // A floating input reads low, so it must be high before it can fall.
    if (level === 0 && this.level === undefined) this.set(1);
    this.play(level, 2 * count, (index) => Math.floor(index / 2) * period + (index % 2) * width);
  }

  /** Fits a resistor that pulls the pin to `level`. Whatever drives the pin wins over it, and it over the chip's pulls. */
  pullTo(level: Level): void {
    this.wiring.checkAlive();
    checkInteger(`pin(${this.number}).pullTo()`, "the level", level, 0, 1);
    this.resistor = level;
    this.settle();
  }

  /** Stops driving the pin, which then follows its pull resistor or floats. */
  disconnect(): void {
    this.stopPlaying();
    this.driven = undefined;
    this.settle();
  }

  /** @internal Whether an edge would interrupt. */
  get hasListener(): boolean {
    return this.user.onDip !== undefined || this.wiring.board.interrupts.hasInterrupt(this.number);
  }

  /** @internal Where the script alone would have it. */
  get outsideLevel(): Level | undefined {
    return this.driven ?? this.resistor;
  }

  /** @internal */
  dip(): void {
    if (this.level !== 1) return;
    this.wiring.board.interrupts.dip(this.number);
    this.user.onDip?.();
  }

  /** @internal */
  use(user: PinUser): void {
    // Opening a pin is not an edge.
    this.user = { ...user, onEdge: undefined };
    this.settle();
    this.user = user;
  }

  /** @internal A wake pin keeps its pull through a deep sleep, which closes whatever gave it that. */
  holdPull(isHeld: boolean): void {
    this.heldPull = isHeld ? this.pull : undefined;
    this.settle();
  }

  private get pull(): Level | undefined {
    return this.user.pull ?? this.wiring.board.interrupts.pulledLevelOf(this.number) ?? this.heldPull;
  }

  /** Drives `count` edges, the first now and to `level`. `offsetOf` gives the ms from the first to a later one. */
  private play(level: Level, count: number, offsetOf: (index: number) => number): void {
    const { board } = this.wiring;
    const start = board.time;
    const edge = (index: number, time: number): void => {
      if (index + 1 < count) {
        const next = start + offsetOf(index + 1);
        this.nextEdge = board.inHardware(next, () => edge(index + 1, next));
      }
      this.driven = (level ^ (index % 2)) as Level;
      this.settle(time);
    };
    this.stopPlaying();
    edge(0, start);
  }

  private stopPlaying(): void {
    this.wiring.checkAlive();
    if (this.nextEdge) this.nextEdge.action = null;
  }

  private checkContention(): void {
    const { output, isOpenDrain, toggles } = this.user;
    if (this.driven === undefined || isOpenDrain || !(toggles || output === 1 - this.driven)) return;
    const owner = this.wiring.board.interrupts.ownerOf(this.number);
    this.wiring.alert(
      `Pin ${this.number} has two drivers: ${owner} drives it against the script, which on a board is a short circuit. ` +
        `If the script means a resistor, call pin(${this.number}).pullTo(${this.driven}).`,
    );
  }

  private settle(edgeTime = this.wiring.board.time): void {
    const { interrupts, time } = this.wiring.board;
    this.checkContention();
    const level = this.user.output ?? this.outsideLevel ?? this.pull;
    if (level === this.level) return;
    interrupts.setPin(this.number, level);
    for (const watcher of this.watchers) watcher();
    if (level === undefined) return;
    keep(this.changes, { time, level });
    this.user.onEdge?.(level, edgeTime);
    this.wiring.runScript(() => this.onChange?.(level));
  }
}
