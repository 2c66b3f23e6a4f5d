/** A failure as it is reported: its story, and the token that repeats it. */
import { FirmwareFault } from "../../world/firmware-fault.js";
import { framesOf, isError, userFrames } from "../../world/stacks.js";
import { Story } from "./story.js";
import { encodeToken, markOf } from "./token.js";
import { type Allowances, type Failure, type Scenario, Trial } from "./trial.js";
import type { Variation } from "./variation.js";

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

export interface Telling extends Allowances {
  /** For the token. */
  source?: number;
}

const UNREPEATABLE =
  "The failure did not repeat under the same timing, so there is no replay. Something outlives a run or differs " +
  "between runs: look for variables outside main() and the scenario, the real clock, real I/O, and Math.random() " +
  "before simulate().";

/** Makes the very run that the token will stand for, so that there is a token only if that run fails alike. */
export async function findingOf(
  expected: Failure,
  scenario: Scenario,
  { variation, limit }: { variation: Variation; limit: number },
  { allowDeadlock, allowDrops, source = 0 }: Telling,
): Promise<Finding> {
  const story = new Story();
  const options = { allowDeadlock, allowDrops, story, limit };
  const { failure, duration } = await new Trial(variation, options).run(scenario);
  if (failure?.kind !== expected.kind) return unrepeatable(expected);
  const causes = story.causes(variation);
  return {
    failure,
    run: 0,
    token: encodeToken({ duration: duration!, kind: markOf(failure.kind), source, variation }),
    frames: framesFor(failure),
    details: [
      causes.length > 0
        ? `It takes this timing:\n  ${causes.join("\n  ")}`
        : "It fails in the default run, with no timing varied.",
      ["The last events, in ms:", ...story.events()].join("\n"),
    ],
  };
}

export function unrepeatable(failure: Failure): Finding {
  return { failure, run: 0, token: undefined, frames: framesFor(failure), details: [UNREPEATABLE] };
}

function framesFor({ error }: Failure): string[] {
  if (!isError(error)) return [];
  return error instanceof FirmwareFault ? framesOf(error) : userFrames(error);
}
