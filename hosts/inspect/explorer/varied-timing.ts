/** Carries out a variation on a virtual board. */
import type { Timing, VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { earliest } from "../../../src/core/alarms.js";
import { onStop } from "../../../src/core/lifetime.js";
import { observe } from "../../../src/core/observer.js";
import { setSlicePhase } from "../../../src/core/service.js";
import { Task } from "../../../src/core/task.js";
import { hash, Random } from "./random.js";
import { type Stall, UNTIL_NEXT_EVENT, type Variation } from "./variation.js";

/** The ms of stalling that each ms without one earns, so that stalls take at most a fifth of a long run. */
const STALL_EARNED = 0.25;

/** Is told of each step as it ends. `task` is undefined for the host's. */
export type StepListener = (task: Task | undefined, step: number, stall: number) => void;

/** A task's or the host's. */
interface Progress {
  readonly task: Task | undefined;
  readonly costFactor: number;
  /** The µs of each stall, by step. */
  readonly stalls: Map<number, number> | undefined;
  steps: number;
}

export class VariedTiming implements Timing {
  /** The stalls that have happened, as long as they really were. */
  readonly stalls: Stall[] = [];
  onStep: StepListener | undefined;
  readonly onBoot: () => void;
  /** How many instants the test has left to the race finder. */
  private choices = 0;
  private readonly planned = new Map<number, Map<number, number>>();
  private readonly progress = new WeakMap<Task, Progress>();
  private readonly host: Progress;
  private running: Progress;
  /** The ms of stalling that were left when the last stall ended. */
  private allowance: number;
  private lastStallEnd = 0;

  /** Call before the kernel starts. Stalls are cut down to what `maxStall` allows. */
  constructor(
    private readonly board: VirtualBoard,
    private readonly variation: Variation,
    private readonly maxStall = Infinity,
  ) {
    for (const { task, step, micros } of variation.stalls) {
      this.planned.set(task, (this.planned.get(task) ?? new Map<number, number>()).set(step, micros));
    }
    this.allowance = maxStall;
    this.running = this.host = this.begin(undefined);
    board.timing = this;
    board.clockStart ||= variation.clockStart;
    const { next } = new Random(0);
    this.onBoot = () => {
      setSlicePhase(variation.slicePhase / 1000);
      fixRandomNumbers(next);
    };
    this.onBoot();
    observe({
      running: (who) => {
        if (who instanceof Task && who !== this.running.task) this.running = this.progress.get(who) ?? this.begin(who);
      },
    });
  }

  /** Whether the running task's step will end in a stall. */
  get willStall(): boolean {
    return this.running.stalls?.has(this.running.steps) ?? false;
  }

  costOfStep(nominal: number): number {
    return nominal * this.running.costFactor + this.endStep(this.running);
  }

  delayOfTurn(): number {
    return this.endStep(this.host);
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

  private begin(task: Task | undefined): Progress {
    const { seed, costPercent } = this.variation;
    const number = task?.number ?? 0;
    // Plain arithmetic, because `**` may round differently on another machine.
    const lean = 2 * hash(seed, number) - 1;
    const factor = 1 + (Math.abs(lean) * costPercent) / 100;
    const progress = { task, costFactor: lean < 0 ? 1 / factor : factor, stalls: this.planned.get(number), steps: 0 };
    if (task) this.progress.set(task, progress);
    return progress;
  }

  /** Returns the ms of its stall. */
  private endStep(progress: Progress): number {
    const step = progress.steps++;
    const wanted = progress.stalls?.get(step);
    const micros = wanted === undefined ? 0 : this.allow(wanted);
    if (micros > 0) this.stalls.push({ task: progress.task?.number ?? 0, step, micros });
    this.onStep?.(progress.task, step, micros / 1000);
    return micros / 1000;
  }

  private allow(wanted: number): number {
    const { time } = this.board;
    const earned = Math.max(0, time - this.lastStallEnd) * STALL_EARNED;
    const allowance = Math.min(this.maxStall, this.allowance + earned);
    const length = wanted === UNTIL_NEXT_EVENT ? Math.ceil(timeToNextEvent(this.board) * 1000) : wanted;
    const micros = Math.max(0, Math.min(length, Math.floor(allowance * 1000)));
    this.allowance = allowance - micros / 1000;
    this.lastStallEnd = time + micros / 1000;
    return micros;
  }
}

/** The ms until a deadline, an interrupt or a callback. */
export function timeToNextEvent(board: VirtualBoard): number {
  return Math.min(earliest?.time ?? Infinity, board.nextArrival) - board.time;
}

/** Every run draws the same numbers, or a firmware that fakes noise with `Math.random` could not be replayed. */
function fixRandomNumbers(next: () => number): void {
  const original = Math.random;
  Math.random = next;
  onStop(() => void (Math.random === next && (Math.random = original)));
}
