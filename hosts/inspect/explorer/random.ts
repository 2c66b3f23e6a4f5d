/** Seeded random numbers. Replay tokens depend on these exact values: a change here needs a new token version. */
import { mix } from "../../world/random-numbers.js";

/** A number from 0 up to 1 that depends only on the two whole numbers. */
export function hash(seed: number, index: number): number {
  const bits = Math.imul(seed + 1, 0x9e3779b1) ^ Math.imul((index % 2 ** 32) + 1, 0x7feb352d);
  return (mix(bits) >>> 0) / 2 ** 32;
}

export class Random {
  private drawn = 0;

  constructor(private readonly seed: number) {}

  /** From 0 up to 1. */
  readonly next = (): number => hash(this.seed, this.drawn++);

  /** From 0 up to `limit`. */
  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }
}
