/** Takes away from a failing variation whatever the failure does not need. */
import { type Chances, rounder } from "./injection.js";
import type { Survey } from "./survey.js";
import { EVERY_BOOT, NO_VARIATION, type Variation } from "./variation.js";

const MAX_RUNS = 300;
const EARLIER_PLACES = 20;
const NOISES = ["clockStart", "jitterMicros", "costPercent", "slicePhase", "randomSeed"] as const;
const ROUND_MICROS = [10, 100, 500, 1000, 2000, 3000, 4000, 5000, 6000, 7000, 10_000, 20_000, 50_000, 100_000];

/** Runs a variation. If it fails as the first did, returns it, with its stalls as they happened if those are few. */
export type Attempt = (variation: Variation) => Promise<Variation | undefined>;

/** `lastBoot` is the one in which it failed. */
export async function shrink(
  failing: Variation,
  attempt: Attempt,
  { survey, chances }: { survey: Survey; chances: Chances },
  lastBoot: number,
): Promise<Variation> {
  let best = failing;
  let runs = 0;

  async function adopt(change: Partial<Variation>): Promise<boolean> {
    const simpler = ++runs <= MAX_RUNS && (await attempt({ ...best, ...change }));
    if (simpler) best = simpler;
    return Boolean(simpler);
  }

  async function dropNoiseAndStalls(): Promise<void> {
    for (const injection of best.injections)
      await adopt({ injections: best.injections.filter((each) => each !== injection) });
    for (const noise of NOISES) if (best[noise]) await adopt({ [noise]: 0 });
    for (let size = best.stalls.length; size >= 1; size = size > 1 ? Math.ceil(size / 2) : 0) {
      for (let start = 0; start < best.stalls.length;) {
        if (!(await adopt({ stalls: best.stalls.toSpliced(start, size) }))) start += size;
      }
    }
  }

  /** One stall on an ideal chip, as early as can be, is the easiest failure to read. */
  async function tryOneEarlyStall(): Promise<void> {
    const { stallLimit, randomSeed, injections } = best;
    const lastStalls = best.stalls.slice(-3).reverse();
    for (const place of lastStalls.flatMap((stall) => [...survey.alike(stall, EARLIER_PLACES), stall])) {
      const stalls = [{ ...place, micros: stallLimit }];
      if (await adopt({ ...NO_VARIATION, stallLimit, randomSeed, injections, stalls })) return;
    }
  }

  async function keepStallsToOneBoot(): Promise<void> {
    for (const boot of [lastBoot, 1]) {
      if (best.stalls.some((stall) => stall.boot === EVERY_BOOT))
        await adopt({
          stalls: best.stalls.map((stall) => ({ ...stall, boot: stall.boot === EVERY_BOOT ? boot : stall.boot })),
        });
    }
  }

  async function simplifyInjections(): Promise<void> {
    for (let index = 0; index < best.injections.length; index++) {
      for (const choicesFor of [chances.earlier.bind(chances), rounder]) {
        for (const choice of choicesFor(best.injections[index]))
          if (await adopt({ injections: best.injections.with(index, choice) })) break;
      }
    }
  }

  await dropNoiseAndStalls();
  await simplifyInjections();
  await keepStallsToOneBoot();
  await tryOneEarlyStall();
  await dropNoiseAndStalls();
  for (let index = 0; index < best.stalls.length; index++) {
    const stall = best.stalls[index];
    for (const micros of ROUND_MICROS.filter((each) => each < stall.micros)) {
      if (await adopt({ stalls: best.stalls.with(index, { ...stall, micros }) })) break;
    }
  }
  // Without noise, the seed can still matter, by choosing the instant of a reset.
  if (best.seed && !best.costPercent && !best.jitterMicros) return (await attempt({ ...best, seed: 0 })) ?? best;
  return best;
}
