/** All that sets one run apart from the default. Every field is a whole number, so that a token holds it exactly. */

/** One step of a task's, named so that points added or lost before its last kernel call do not move it. */
export interface Place {
  /** Counted from 1, or `EVERY_BOOT`. */
  readonly boot: number;
  /** Task 0 is the host. Its steps are the starts of the kernel's turns, and its calls are the kernel's going idle. */
  readonly task: number;
  /** The task's nth kernel call in that boot. 0 is its start. */
  readonly call: number;
  /** How many of the task's steps end between that call and this step, whatever other calls they make. */
  readonly offset: number;
}

export const EVERY_BOOT = 0;

/** The collector or the host keeps the CPU at the end of a step. */
export interface Stall extends Place {
  /** Or `UNTIL_NEXT_EVENT`. */
  readonly micros: number;
}

export const UNTIL_NEXT_EVENT = 0;

/** What a user can ask the race finder to inject. */
export const INJECTABLE = ["bus-error", "lost-link", "power-cut", "reset"] as const;
export type Injectable = (typeof INJECTABLE)[number];

/** Tokens hold the index, so a new one goes last. */
export const MISHAP_KINDS = [
  "nack",
  "bus-timeout",
  "wifi-drop",
  "outage",
  "connection-reset",
  "slow-join",
  "power-cut",
  "reset",
] as const;

export interface Injection {
  /** In `MISHAP_KINDS`. */
  readonly kind: number;
  /** It comes at the run's nth I2C transfer, packet, join or step of a save, counted from 1 over all boots. */
  readonly chance: number;
  /** As a `Mishap` has it. */
  readonly amount: number;
}

export interface Variation {
  /** Chooses each task's speed and each event's lateness. */
  readonly seed: number;
  /** For `Math.random`. With 0 it gives what it does in a plain run. */
  readonly randomSeed: number;
  /** Each task's steps are up to this many percent dearer, or cheaper by the same factor. */
  readonly costPercent: number;
  /** How late an interrupt or a callback may come. */
  readonly jitterMicros: number;
  /** In thousandths of a slice. */
  readonly slicePhase: number;
  /** In ms. */
  readonly clockStart: number;
  /** 1 for the chip that a token of version 1 ran on: its boots take no time, and it has random numbers of its own. */
  readonly version1Chip: number;
  /** `Bounds.maxStall` in µs, to which the stalls are cut down. */
  readonly stallLimit: number;
  readonly stalls: readonly Stall[];
  readonly injections: readonly Injection[];
}

export const NO_VARIATION: Variation = {
  seed: 0,
  randomSeed: 0,
  costPercent: 0,
  jitterMicros: 0,
  slicePhase: 0,
  clockStart: 0,
  version1Chip: 0,
  stallLimit: 0,
  stalls: [],
  injections: [],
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
/** In ms. */
export const DEFAULT_DURATION = 10_000;
/** The most wakes through which the command follows a firmware once its time is up on the clock. */
export const MAX_WAKES = 1000;
