/** Repeats a token's failure: with its timing as it is, or else nearby. */
import { type Finding, findingOf, type Telling } from "./finding.js";
import { Nearby } from "./nearby.js";
import { markOf, type Replay } from "./token.js";
import { type Failure, type Scenario, Trial, type TrialOptions } from "./trial.js";
import type { Variation } from "./variation.js";

export interface Replaying extends Telling {
  /** The most runs to make after the exact one, and the most steps for them to take. */
  runs: number;
  maxSteps?: number;
  /** In ms. */
  maxStall?: number;
  /** The ms to run for, in place of the token's. */
  limit?: number;
  onProgress?(runsDone: number): void;
}

export interface Outcome {
  /** Undefined if no run failed. */
  readonly finding: Finding | undefined;
  /** The run that failed, or else the exact one. */
  readonly run: { readonly variation: Variation; readonly limit: number };
  /** How the token's failure repeats. It is "renewed" if it took a run nearby, or the token is of version 1. */
  readonly match: "as it is" | "renewed" | "none";
  readonly verdict: string;
}

/** More would make a token too long for a command line. */
const MOST_STALLS_IN_TOKEN = 500;
/** Added points make a run longer. */
const NEARBY_LENGTH = 1.1;
/** What a boot costs, in steps. */
const STEPS_PER_BOOT = 100;

export async function replay(scenario: Scenario, token: Replay, settings: Replaying): Promise<Outcome> {
  const { allowDeadlock, allowDrops, runs, maxSteps = Infinity, source = token.source } = settings;
  const isVersion1 = token.kind === 0;
  const isAlike = (failure: Failure): boolean => markOf(failure.kind) === token.kind;
  // Only a token that is about dropped data fails for it: any other may have been made with drops allowed.
  const counts = (failure?: Failure): failure is Failure => !!failure && (failure.type !== "drop" || isAlike(failure));
  const repeats = ({ failure }: Trial): boolean => counts(failure) && (isVersion1 || isAlike(failure));
  const attempt = (variation: Variation, limit: number, watch?: TrialOptions["watch"]): Promise<Trial> =>
    new Trial(variation, { allowDeadlock, allowDrops, limit, watch }).run(scenario);
  const failed = async (trial: Trial, match: Outcome["match"], verdict: string): Promise<Outcome> => {
    const variation = match === "as it is" ? trial.planned : trial.variation(MOST_STALLS_IN_TOKEN);
    const run = { variation, limit: trial.options.limit! };
    return { match, verdict, run, finding: await findingOf(trial.failure!, scenario, run, { ...settings, source }) };
  };

  const limit = settings.limit ?? token.duration;
  const nearby = new Nearby(token.variation, settings.maxStall);
  const exact = await attempt(token.variation, limit, nearby.watch);
  if (repeats(exact)) return failed(exact, isVersion1 ? "renewed" : "as it is", "The replay failed.");

  let [tried, steps] = [0, 0];
  for (const variation of nearby.variations()) {
    if (tried === runs || steps >= maxSteps) break;
    settings.onProgress?.(tried);
    tried++;
    const trial = await attempt(variation, settings.limit ?? Math.ceil(limit * NEARBY_LENGTH));
    if (repeats(trial)) return failed(trial, "renewed", "The replay failed, with its timing moved to steps nearby.");
    steps += trial.timing!.steps + STEPS_PER_BOOT * trial.simulation!.board.boots;
  }

  const where = tried > 0 ? `, at its own steps or in ${tried} ${tried === 1 ? "run" : "runs"} nearby` : "";
  const verdict = `The replay did not repeat its failure${where}. ${adviceOn(token, settings)}`;
  if (counts(exact.failure)) return failed(exact, "none", `${verdict} It failed in another way.`);
  return { match: "none", verdict, run: { variation: token.variation, limit }, finding: undefined };
}

function adviceOn(token: Replay, { source }: Replaying): string {
  if (!source || !token.source) return "If the firmware has changed, explore it again.";
  if (source !== token.source) return "The firmware has changed since the token was made, so explore it again.";
  return "The firmware is the same, so give it the same --devices, target and settings as before.";
}
