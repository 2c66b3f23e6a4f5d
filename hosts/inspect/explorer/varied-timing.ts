/** Carries out a variation on a virtual board. */
import type { Timing, VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { earliest } from "../../../src/core/alarms.js";
import { setSlicePhase } from "../../../src/core/timekeeping.js";
import { type Progress, ProgressOfAll } from "./progress.js";
import { hash, Random } from "./random.js";
import { EVERY_BOOT, type Stall, UNTIL_NEXT_EVENT, type Variation } from "./variation.js";

/** The ms of stalling that each ms without one earns, so that stalls take at most a fifth of a long run. */
const STALL_EARNED = 0.25;

/** Is told of each step as it ends, before it is counted. */
export type StepListener = (progress: Progress, stall: number) => void;

export class VariedTiming implements Timing {
  /** The stalls that have happened, as long as they really were. */
  readonly stalls: Stall[] = [];
  readonly progress: ProgressOfAll;
  readonly randomSeed: number;
  readonly random: (() => number) | undefined;
  readonly bootsAtOnce: boolean;
  onStep: StepListener | undefined;
  /** Of every task and the host together. */
  steps = 0;
  /** How many instants the test has left to the race finder. */
  private choices = 0;
  /** By task, and then by call. */
  private readonly planned: Map<number, Stall[]>[] = [];
  private readonly costFactors: number[] = [];
  /** The ms of stalling that were left when the last stall ended. */
  private allowance = Infinity;
  private lastStallEnd = 0;

  /** Call before the kernel starts. */
  constructor(
    private readonly board: VirtualBoard,
    readonly variation: Variation,
  ) {
    for (const stall of variation.stalls) {
      const byCall = (this.planned[stall.task] ??= new Map());
      byCall.set(stall.call, [...(byCall.get(stall.call) ?? []), stall]);
    }
    this.randomSeed = variation.randomSeed;
    this.bootsAtOnce = variation.version1Chip > 0;
    this.random = variation.version1Chip ? new Random(0).next : undefined;
    this.progress = new ProgressOfAll(board);
    this.progress.listeners.push({ passed: (progress) => this.plan(progress) });
    board.timing = this;
    board.clockStart ||= variation.clockStart;
    this.onBoot();
  }

  /** Whether the running task's step will end in a stall. */
  get willStall(): boolean {
    const { current } = this.progress;
    return current.stalls?.has(current.steps) ?? false;
  }

  onBoot(): void {
    setSlicePhase(this.variation.slicePhase / 1000);
    this.progress.booted();
  }

  costOfStep(nominal: number): number {
    const { current } = this.progress;
    return nominal * (this.costFactors[current.number] ??= this.costFactorOf(current.number)) + this.endStep(current);
  }

  delayOfTurn(): number {
    return this.endStep(this.progress.host);
  }

  chooseFraction(): number {
    const { seed } = this.variation;
    this.choices++;
    return seed === 0 ? 0 : hash(seed, -this.choices);
  }

  /**
   * Lateness runs straight between random values two jitters apart, so it never falls fast enough to reorder
   * events.
   */
  arrival(time: number): number {
    const jitter = this.variation.jitterMicros / 1000;
    if (jitter === 0) return time;
    const position = time / (2 * jitter);
    const knot = Math.floor(position);
    const [from, to] = [hash(~this.variation.seed, knot), hash(~this.variation.seed, knot + 1)];
    return time + jitter * (from + (to - from) * (position - knot));
  }

  private costFactorOf(task: number): number {
    // Plain arithmetic, because `**` may round differently on another machine.
    const lean = 2 * hash(this.variation.seed, task) - 1;
    const factor = 1 + (Math.abs(lean) * this.variation.costPercent) / 100;
    return lean < 0 ? 1 / factor : factor;
  }

  private plan(progress: Progress): void {
    const stalls = this.planned[progress.number]?.get(progress.calls);
    if (!stalls) return;
    for (const { boot, offset, micros } of stalls) {
      if (boot === EVERY_BOOT || boot === progress.boot)
        (progress.stalls ??= new Map()).set(progress.steps + offset, micros);
    }
  }

  /** Returns the ms of its stall. */
  private endStep(progress: Progress): number {
    const wanted = progress.stalls?.get(progress.steps);
    const micros = wanted === undefined ? 0 : this.allow(wanted);
    if (micros > 0) this.stalls.push({ ...progress.place, micros });
    this.onStep?.(progress, micros / 1000);
    progress.steps++;
    this.steps++;
    return micros / 1000;
  }

  private allow(wanted: number): number {
    const { time } = this.board;
    const earned = Math.max(0, time - this.lastStallEnd) * STALL_EARNED;
    const allowance = Math.min(this.variation.stallLimit / 1000, this.allowance + earned);
    const length = wanted === UNTIL_NEXT_EVENT ? Math.ceil(timeToNextEvent(this.board) * 1000) : wanted;
    const micros = Math.max(0, Math.min(length, Math.floor(allowance * 1000)));
    this.allowance = allowance - micros / 1000;
    this.lastStallEnd = time + micros / 1000;
    return micros;
  }
}

/** The ms until a deadline, an interrupt or a callback. */
export function timeToNextEvent(board: VirtualBoard): number {
  return Math.min(board.bootTime + (earliest?.time ?? Infinity), board.nextArrival) - board.time;
}
