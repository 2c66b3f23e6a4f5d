import { formatDuration } from "../../project/durations.js";
import { firmwareScenario } from "../../inspect/explorer/firmware-scenario.js";
import { headline, type Search, search } from "../../inspect/explorer/search.js";
import { loadFirmware } from "../../run/node/firmware.js";
import type { ExploreCommandOptions } from "./explore.js";
import { clearStatus, printNote, printStatus } from "./output.js";
import { exitDespiteRealWork } from "./run-in-node.js";

/** Real ms between reports of progress, on a terminal and in a log. */
const PROGRESS_EVERY = process.stderr.isTTY ? 100 : 2000;

/** Returns the exit code. */
export async function exploreFile(file: string, options: ExploreCommandOptions): Promise<number> {
  const choice = { target: options.target, config: options.config };
  const firmware = await loadFirmware({ ...choice, file, devices: options.devices, typeCheck: options.typeCheck });
  const { runs, firstSeed } = options;
  // A token holds whole µs.
  const duration = Math.round(options.for * 1000) / 1000;
  Error.stackTraceLimit = 50;
  printNote(`Exploring seeds ${firstSeed} to ${firstSeed + runs - 1}, for up to ${formatDuration(duration)} each.`);
  try {
    const onProgress = progressPrinter(runs);
    const finding = await search(firmwareScenario(firmware, duration, choice), {
      ...options,
      duration,
      onProgress,
    }).finally(clearStatus);
    if (!finding) {
      printNote(`No failure in ${runs} ${runs === 1 ? "run" : "runs"}.`);
      return 0;
    }
    const { failure, frames, details, token } = finding;
    const others = [
      ...(options.devices === undefined ? [] : ["--devices"]),
      ...(options.target ? ["target"] : []),
      ...(Object.keys(options.config).length > 0 ? ["settings"] : []),
    ];
    const same = others.length === 0 ? "file" : `${["file", ...others].join(", the same ")},`;
    const last = token ? [`To repeat it, give xs-rtos run the same ${same} and:\n--replay ${token}`] : [];
    printNote([headline(finding, options), [failure.message, ...frames].join("\n"), ...details, ...last].join("\n\n"));
    return 1;
  } finally {
    exitDespiteRealWork();
  }
}

function progressPrinter(runs: number): Search["onProgress"] {
  let printedAt = performance.now();
  return (stage, runsDone) => {
    if (performance.now() - printedAt < PROGRESS_EVERY) return;
    printedAt = performance.now();
    const text =
      stage === "searching" ? `${runsDone} of ${runs} runs passed…` : `Shrinking the failure of run ${runsDone}…`;
    printStatus(text);
  };
}
