/** The race finder: a default run, then seeded variations until one fails, then the least variation that still does. */
import { FirmwareFault } from "../../world/firmware-fault.js";
import { framesOf, isError, userFrames } from "../../world/stacks.js";
import { drawVariation } from "./draw.js";
import { shrink } from "./shrink.js";
import { Story } from "./story.js";
import { Survey } from "./survey.js";
import { encodeToken } from "./token.js";
import { type Failure, type Scenario, Trial, type TrialOptions } from "./trial.js";
import { type Bounds, NO_VARIATION, type Variation } from "./variation.js";

export interface Search extends Bounds {
  runs: number;
  firstSeed: number;
  allowDeadlock?: boolean;
  /** The ms to put in the token. Default: as long as the failing run took. */
  duration?: number;
  /** Called before each run. It may throw, to end the search. */
  onProgress?(stage: "searching" | "shrinking", runsDone: number): void;
}

export interface Finding {
  readonly failure: Failure;
  /** Which run failed first. 0 is the default run, or a replay. */
  readonly run: number;
  /** Undefined if the failure does not repeat. */
  readonly token: string | undefined;
  /** The user's stack frames. */
  readonly frames: string[];
  /** The paragraphs of the report that come after the failure, without the token. */
  readonly details: string[];
}

const UNREPEATABLE =
  "The failure did not repeat under the same timing, so there is no replay. Something outlives a run or differs " +
  "between runs: look for variables outside main() and the scenario, the real clock, and real I/O.";

export async function search(scenario: Scenario, settings: Search): Promise<Finding | undefined> {
  const { maxStall, allowDeadlock, runs, firstSeed } = settings;
  const attempt = (variation: Variation, more?: TrialOptions): Promise<Trial> =>
    new Trial(variation, { maxStall, allowDeadlock, ...more }).run(scenario);

  const survey = new Survey(maxStall);
  let trial = await attempt(NO_VARIATION, { watcher: survey });
  const { duration } = trial;
  let run = 0;
  for (; !trial.failure; run++) {
    if (run === runs) return undefined;
    settings.onProgress?.("searching", run);
    trial = await attempt(drawVariation(firstSeed + run, survey, settings, duration));
  }

  const { failure } = trial;
  const failsAlike = async (variation: Variation): Promise<Variation | undefined> => {
    settings.onProgress?.("shrinking", run);
    const next = await attempt(variation);
    return next.failure?.kind === failure.kind ? next.variation : undefined;
  };
  // If the default run has stopped passing, the runs are not independent.
  const isSound = run === 0 || !(await attempt(NO_VARIATION)).failure;
  const finding =
    isSound && (await replay(scenario, await shrink(trial.variation, failsAlike, survey, maxStall), settings));
  if (finding && finding.failure.kind === failure.kind) return { ...finding, run };
  return { failure, run, token: undefined, frames: framesFor(failure), details: [UNREPEATABLE] };
}

/** Runs one variation and, if it fails, tells its story. */
export async function replay(
  scenario: Scenario,
  variation: Variation,
  { allowDeadlock, duration }: Pick<Search, "allowDeadlock" | "duration">,
): Promise<Finding | undefined> {
  const story = new Story();
  const trial = await new Trial(variation, { allowDeadlock, story }).run(scenario);
  const { failure } = trial;
  if (!failure) return undefined;
  const causes = story.causes(variation);
  return {
    failure,
    run: 0,
    token: encodeToken({ duration: duration ?? Math.ceil(trial.duration), variation }),
    frames: framesFor(failure),
    details: [
      causes.length > 0
        ? `It takes this timing:\n  ${causes.join("\n  ")}`
        : "It fails in the default run, with no timing varied.",
      ["The last events, in ms:", ...story.events()].join("\n"),
    ],
  };
}

function framesFor({ error }: Failure): string[] {
  if (!isError(error)) return [];
  return error instanceof FirmwareFault ? framesOf(error) : userFrames(error);
}

export function headline({ run }: Finding, { runs, firstSeed }: Pick<Search, "runs" | "firstSeed">): string {
  return run === 0 ? "The default run failed." : `Run ${run} of ${runs} (seed ${firstSeed + run - 1}) failed.`;
}
