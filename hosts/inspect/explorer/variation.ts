/** All that sets one run apart from the default. Every field is a whole number, so that a token holds it exactly. */

/** A task's nth step, counted from 0. Task 0 is the host, whose steps are the starts of the kernel's turns. */
export interface Place {
  readonly task: number;
  readonly step: number;
}

/** The collector or the host keeps the CPU at the end of a step. */
export interface Stall extends Place {
  /** Only before a run: `UNTIL_NEXT_EVENT`. */
  readonly micros: number;
}

export const UNTIL_NEXT_EVENT = -1;

export interface Variation {
  /** Chooses each task's speed and each event's lateness. */
  readonly seed: number;
  /** Each task's steps are up to this many percent dearer, or cheaper by the same factor. */
  readonly costPercent: number;
  /** How late an interrupt or a callback may come. */
  readonly jitterMicros: number;
  /** In thousandths of a slice. */
  readonly slicePhase: number;
  /** In ms. */
  readonly clockStart: number;
  readonly stalls: readonly Stall[];
}

export const NO_VARIATION: Variation = {
  seed: 0,
  costPercent: 0,
  jitterMicros: 0,
  slicePhase: 0,
  clockStart: 0,
  stalls: [],
};

export const MAX_STALLS = 64;

/** How far a chip may stray from the default run. */
export interface Bounds {
  /** The longest stall, in ms. Over any longer stretch, stalls take this plus a fifth of the time. Default 8. */
  maxStall: number;
  /** How many ms late an interrupt or a callback may come. Default 1. */
  maxJitter: number;
  /** A task's steps cost up to this many times `pointCost`, or that many times less. Default 2. */
  maxSlowdown: number;
}

/** Each bound's least value, default and greatest value. */
export const BOUNDS = {
  maxStall: { min: 0, usual: 8, max: 60_000 },
  maxJitter: { min: 0, usual: 1, max: 60_000 },
  maxSlowdown: { min: 1, usual: 2, max: 1000 },
} as const;

export const DEFAULT_RUNS = 1000;
export const MAX_SEED = 2 ** 31;
