/**
 * The race finder: a default run, then seeded variations, then returns to the paths that those have discovered, until
 * one fails. Then the least variation that still does.
 */
import { drawReturn, drawVariation, drawWakes } from "./draw.js";
import { type Finding, findingOf, type Telling, unrepeatable } from "./finding.js";
import { Chances } from "./injection.js";
import { Paths } from "./paths.js";
import { Random } from "./random.js";
import { shrink } from "./shrink.js";
import { Survey } from "./survey.js";
import { type Scenario, Trial, type TrialOptions } from "./trial.js";
import { type Bounds, type Injectable, MAX_STALLS, MAX_WAKES, NO_VARIATION, type Variation } from "./variation.js";

export interface Search extends Bounds, Telling {
  runs: number;
  firstSeed: number;
  inject?: readonly Injectable[];
  /** Whether the scenario decides how long it runs, whatever `wakes` it is given. */
  hasOwnLength?: boolean;
  /** Told after the default run what could be injected into this firmware. */
  onSurveyed?(injectable: Injectable[]): void;
  /** Called before each run. It may throw, to end the search. */
  onProgress?(stage: "searching" | "shrinking", runsDone: number, runs: number): void;
}

/** A run with injections goes on for this many more wakes, since a cut costs one and its harm shows in another. */
const WAKES_TO_RECOVER = 4;
const RETURNS_PER_PATH = 50;
const RETURNS_PER_SEED = 0.25;

export async function search(scenario: Scenario, settings: Search): Promise<Finding | undefined> {
  const { allowDeadlock, allowDrops, runs, firstSeed, inject = [] } = settings;
  const attempt = (variation: Variation, more: TrialOptions): Promise<Trial> =>
    new Trial(variation, { allowDeadlock, allowDrops, ...more }).run(scenario);
  const survey = new Survey(settings.maxStall);
  const paths = new Paths();
  const chances = new Chances();
  const scout = (variation: Variation, wakes: number): Promise<Trial> =>
    attempt(variation, {
      wakes,
      watch(board, timing, wiring) {
        if (variation === NO_VARIATION) {
          survey.watch(board, timing);
          chances.watch(wiring);
        }
        paths.watch(timing, wakes);
      },
    });

  let trial = await scout(NO_VARIATION, MAX_WAKES);
  settings.onSurveyed?.(chances.injectable);
  let run = 0;
  // The returns come last, so that a seed does the same in any range.
  for (const random = new Random(firstSeed); !trial.failure; run++) {
    const total = runs + Math.min(RETURNS_PER_PATH * paths.discovered.length, Math.floor(RETURNS_PER_SEED * runs));
    if (run === total) return undefined;
    settings.onProgress?.("searching", run, run < runs ? runs : total);
    if (run < runs) {
      const seed = firstSeed + run;
      const wakes = drawWakes(seed);
      const injections = chances.draw(new Random(~seed), inject, settings.hasOwnLength ? Infinity : wakes);
      const more = injections.length > 0 ? WAKES_TO_RECOVER : 0;
      trial = await scout({ ...drawVariation(seed, survey, settings), injections }, Math.min(wakes + more, MAX_WAKES));
    } else {
      const visit = paths.draw(random);
      trial = await scout(drawReturn(random, visit, survey), visit.wakes);
    }
  }

  const { failure } = trial;
  const limit = trial.duration!;
  const failsAlike = async (variation: Variation): Promise<Variation | undefined> => {
    settings.onProgress?.("shrinking", run, runs);
    const next = await attempt(variation, { limit });
    return next.failure?.kind === failure.kind ? next.variation(MAX_STALLS) : undefined;
  };
  // If the default run has stopped passing, the runs are not independent.
  if (run > 0 && (await attempt(NO_VARIATION, { wakes: MAX_WAKES })).failure) return { ...unrepeatable(failure), run };
  const variation = await shrink(
    trial.variation(MAX_STALLS),
    failsAlike,
    { survey, chances },
    trial.simulation!.board.boots,
  );
  return { ...(await findingOf(failure, scenario, { variation, limit }, settings)), run };
}

export function headline({ run }: Finding, { runs, firstSeed }: Pick<Search, "runs" | "firstSeed">): string {
  if (run === 0) return "The default run failed.";
  if (run > runs) return `Run ${run} failed, on a path that the runs before it had discovered.`;
  return `Run ${run} of ${runs} (seed ${firstSeed + run - 1}) failed.`;
}
