/** `xs-rtos run --replay`. */
import { firmwareScenario, sourceMarkOf } from "../../inspect/explorer/firmware-scenario.js";
import { inject } from "../../inspect/explorer/injection.js";
import { replay } from "../../inspect/explorer/replay.js";
import type { Replay } from "../../inspect/explorer/token.js";
import { DEFAULT_RUNS } from "../../inspect/explorer/variation.js";
import { VariedTiming } from "../../inspect/explorer/varied-timing.js";
import type { Firmware } from "../../run/node/firmware.js";
import { intercept } from "../../run/node/simulation.js";
import type { BoardChoice } from "./board-choice.js";
import { clearStatus, printNote } from "./output.js";
import { occasionally } from "./search-progress.js";

/**
 * Finds the run that repeats the token's failure, in silence, and then has `run` make it for the user to see. Returns
 * the exit code, which is 1 whether the firmware fails or the replay does.
 */
export async function replayFile(
  firmware: Firmware,
  token: Replay,
  { target, config, for: limit }: BoardChoice & { for?: number },
  run: (limit: number) => Promise<number>,
): Promise<number> {
  const outcome = await replay(firmwareScenario(firmware, { target, config }), token, {
    runs: DEFAULT_RUNS,
    limit,
    source: sourceMarkOf(firmware),
    onProgress: occasionally((runsDone) => `${runsDone} runs nearby passed…`),
  }).finally(clearStatus);

  const { variation } = outcome.run;
  intercept({
    wantsSites: true,
    started({ board, devices }) {
      new VariedTiming(board, variation);
      inject(devices.wiring, variation.injections, (text) => printNote(`Injected: ${text}.`));
    },
    ending() {},
  });
  await run(outcome.run.limit);

  const { finding, match, verdict } = outcome;
  // The run itself has printed any other failure.
  if (finding?.failure.type === "drop") printNote(finding.failure.message);
  if (match !== "as it is") {
    printNote(`\n${match === "none" ? verdict : "The failure repeats, but its token is out of date."}`);
    if (finding?.token) printNote(`This run's token is:\n--replay ${finding.token}`);
  }
  return 1;
}
