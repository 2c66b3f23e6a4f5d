/** Turns a seed into a variation. Seeds range from one stall on an otherwise ideal chip to everything at once. */
import type { Visit } from "./paths.js";
import { hash, Random } from "./random.js";
import { NEAR_CALL, type Survey } from "./survey.js";
import {
  type Bounds,
  MAX_STALLS,
  MAX_WAKES,
  NO_VARIATION,
  type Place,
  type Stall,
  UNTIL_NEXT_EVENT,
  type Variation,
} from "./variation.js";

const STALL_COUNTS = [0, 1, 1, 2, 2, 3, 4, 6, 8, 16, 32, MAX_STALLS, MAX_STALLS];
/** How many of a run's stalls last just until the next event, which leaves the most allowance for the others. */
const SHARES_UNTIL_EVENT = [0, 0.3, 0.7, 1];
/** Where 31- and 32-bit counts of ms and of µs wrap, in ms. */
const WRAPS = [2 ** 31, 2 ** 31, 2 ** 32, 2 ** 32, 2 ** 31 / 1000, 2 ** 32 / 1000];
const LEAST_WAKES = 4;

export function drawVariation(seed: number, survey: Survey, bounds: Bounds): Variation {
  const random = new Random(seed);
  const stallLimit = Math.floor(bounds.maxStall * 1000);
  const noise = random.pick([0, 0.5, 0.5, 1]);
  const untilEvent = random.pick(SHARES_UNTIL_EVENT);
  const sometimes = (value: number): number => (random.chance(noise) ? value : 0);
  // Each later boot starts the chip's clock from 0.
  const { firstBootEnd } = survey;
  const wrapsAfter = 1 + random.below(random.chance(0.5) ? firstBootEnd : Math.min(firstBootEnd, 50));
  return {
    ...NO_VARIATION,
    seed: random.below(2 ** 14),
    randomSeed: (seed % (2 ** 32 - 1)) + 1,
    costPercent: sometimes(upTo(random, Math.floor((bounds.maxSlowdown - 1) * 100))),
    jitterMicros: sometimes(upTo(random, Math.floor(bounds.maxJitter * 1000))),
    slicePhase: sometimes(random.below(1000)),
    clockStart: sometimes(Math.max(0, Math.floor(random.pick(WRAPS)) - wrapsAfter)),
    stallLimit,
    stalls: Array.from({ length: random.pick(STALL_COUNTS) }, () => ({
      ...survey.draw(random),
      micros: random.chance(untilEvent) ? UNTIL_NEXT_EVENT : upTo(random, stallLimit),
    })),
  };
}

/** One run in n goes n times as far as the shortest, so the runs take 26 wakes on average. */
export function drawWakes(seed: number): number {
  return Math.min(MAX_WAKES, Math.floor(LEAST_WAKES / hash(seed, -2)));
}

/** The run that took a path, with a stall on that path or just after it, and sometimes a few elsewhere. */
export function drawReturn(random: Random, { variation, end }: Visit, survey: Survey): Variation {
  const near = random.below(random.pick([1, NEAR_CALL]));
  const place = random.pick<Place>([
    { ...end, offset: Math.max(0, end.offset - 1 - near) },
    { ...end, offset: random.below(end.offset) },
    { ...end, offset: end.offset + near },
  ]);
  const others = Array.from({ length: random.pick([0, 0, 0, 2]) }, () => survey.draw(random));
  const added = [place, ...others].map((each): Stall => ({
    ...each,
    micros: random.chance(0.3) ? UNTIL_NEXT_EVENT : upTo(random, variation.stallLimit),
  }));
  return { ...variation, stalls: [...variation.stalls, ...added] };
}

function upTo(random: Random, most: number): number {
  return random.chance(0.5) ? most : random.below(most + 1);
}
