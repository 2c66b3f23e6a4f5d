import { formatDuration } from "../../project/durations.js";
import { firmwareScenario, sourceMarkOf } from "../../inspect/explorer/firmware-scenario.js";
import { headline, search } from "../../inspect/explorer/search.js";
import { DEFAULT_DURATION, type Injectable } from "../../inspect/explorer/variation.js";
import { loadFirmware } from "../../run/node/firmware.js";
import type { ExploreCommandOptions } from "./explore.js";
import { clearStatus, printNote } from "./output.js";
import { exitDespiteRealWork } from "./run-in-node.js";
import { occasionally } from "./search-progress.js";

function noteInjectable(injectable: Injectable[], asked: Injectable[] | undefined): void {
  if (!asked && injectable.length > 0) printNote(`To try failures too, add --inject ${injectable.join(",")}.`);
  const idle = [...new Set(asked)].filter((each) => !injectable.includes(each));
  if (idle.length > 0) printNote(`The default run gave no chance to inject ${idle.join(" or ")}.`);
}

/** Returns the exit code. */
export async function exploreFile(file: string, options: ExploreCommandOptions): Promise<number> {
  const choice = { target: options.target, config: options.config };
  const firmware = await loadFirmware({ ...choice, file, devices: options.devices, typeCheck: options.typeCheck });
  const { runs, firstSeed } = options;
  const duration = formatDuration(options.for ?? DEFAULT_DURATION);
  Error.stackTraceLimit = 50;
  const seeds = `seeds ${firstSeed} to ${firstSeed + runs - 1}`;
  printNote(`Exploring ${seeds}, for up to ${duration} each, not counting sleep.`);
  try {
    const finding = await search(firmwareScenario(firmware, choice, options.for), {
      ...options,
      source: sourceMarkOf(firmware),
      onSurveyed: (injectable) => noteInjectable(injectable, options.inject),
      onProgress: occasionally((stage, runsDone, total) =>
        stage === "searching" ? `${runsDone} of ${total} runs passed…` : `Shrinking the failure of run ${runsDone}…`,
      ),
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
    const hint = failure.type === "drop" ? ["If the firmware can do without that data, add --allow-drops."] : [];
    const what = [failure.message, ...frames].join("\n");
    printNote([headline(finding, options), what, ...hint, ...details, ...last].join("\n\n"));
    return 1;
  } finally {
    exitDespiteRealWork();
  }
}
