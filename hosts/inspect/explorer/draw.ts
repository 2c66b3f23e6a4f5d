/** Turns a seed into a variation. Seeds range from one stall on an otherwise ideal chip to everything at once. */
import { Random } from "./random.js";
import type { Survey } from "./survey.js";
import { type Bounds, MAX_STALLS, UNTIL_NEXT_EVENT, type Variation } from "./variation.js";

const STALL_COUNTS = [0, 1, 1, 2, 2, 3, 4, 6, 8, 16, 32, MAX_STALLS, MAX_STALLS];
/** How many of a run's stalls last just until the next event, which leaves the most allowance for the others. */
const SHARES_UNTIL_EVENT = [0, 0.3, 0.7, 1];
/** Where 31- and 32-bit counts of ms and of µs wrap, in ms. */
const WRAPS = [2 ** 31, 2 ** 31, 2 ** 32, 2 ** 32, 2 ** 31 / 1000, 2 ** 32 / 1000];

/** `duration` is the default run's, in ms. */
export function drawVariation(seed: number, survey: Survey, bounds: Bounds, duration: number): Variation {
  const random = new Random(seed);
  const longest = Math.floor(bounds.maxStall * 1000);
  const noise = random.pick([0, 0.5, 0.5, 1]);
  const untilEvent = random.pick(SHARES_UNTIL_EVENT);
  const upTo = (most: number): number => (random.chance(0.5) ? most : random.below(most + 1));
  const sometimes = (value: number): number => (random.chance(noise) ? value : 0);
  const wrapsAfter = 1 + random.below(random.chance(0.5) ? duration : Math.min(duration, 50));
  return {
    seed: random.below(2 ** 14),
    costPercent: sometimes(upTo(Math.floor((bounds.maxSlowdown - 1) * 100))),
    jitterMicros: sometimes(upTo(Math.floor(bounds.maxJitter * 1000))),
    slicePhase: sometimes(random.below(1000)),
    clockStart: sometimes(Math.max(0, Math.floor(random.pick(WRAPS)) - wrapsAfter)),
    stalls: Array.from({ length: random.pick(STALL_COUNTS) }, () => ({
      ...survey.draw(random),
      micros: random.chance(untilEvent) ? UNTIL_NEXT_EVENT : upTo(longest),
    })),
  };
}
