import type { VirtualBoard } from "../../ports/virtual/virtual-board.js";
import { VariedTiming } from "../explorer/varied-timing.js";
import { requireDevices } from "../simulator/devices/modules/current.js";
import { FirmwareFault } from "../simulator/firmware-fault.js";
import { loadFirmware } from "../simulator/firmware.js";
import { connectSimulator } from "../simulator/network/real-internet.js";
import { hasRealWork, runFirmware } from "../simulator/run-firmware.js";
import { listen } from "../timeline/recording.js";
import { exitOnCtrlC } from "./ctrl-c.js";
import { reportEnergyAtExit } from "./energy-report.js";
import { printLog, printNote } from "./output.js";
import { RunReport } from "./run-report.js";
import type { RunOptions } from "./run.js";

/** Returns the exit code. */
export async function runInNode(file: string, options: RunOptions): Promise<number> {
  const runReport = new RunReport(file, options);
  const choice = { target: options.target, config: options.config };
  const firmware = await loadFirmware({ ...choice, file, devices: options.devices, typeCheck: options.typeCheck });
  Error.stackTraceLimit = 50;
  await exitOnCtrlC();
  const { replay } = options;
  const prepare = (board: VirtualBoard): void => {
    if (replay) new VariedTiming(board, replay.variation);
    if (options.realNetwork) connectSimulator(requireDevices("--real-network"));
    listen(board, runReport.add);
    runReport.reportAtExit(() => board.time);
  };
  try {
    const simulation = await runFirmware(firmware, {
      limit: options.for ?? replay?.duration,
      onLog: printLog,
      warn: printNote,
      prepare,
      devices: choice,
      energy: { battery: options.battery, currents: options.current },
    });
    reportEnergyAtExit(options, () => simulation.energy);
    const deadlock = simulation.deadlock;
    const report = deadlock ?? simulation.standstill()?.text;
    if (report) printNote(report);
    if (replay && !deadlock) printNote("The replay did not fail. If the firmware has changed, explore it again.");
    return deadlock ? 1 : 0;
  } catch (error) {
    if (!(error instanceof FirmwareFault)) throw error;
    printNote(error.stack!);
    return 1;
  } finally {
    exitDespiteRealWork();
  }
}

/** A real timer or socket that the firmware left open must not keep the command alive. */
export function exitDespiteRealWork(): void {
  if (hasRealWork()) setImmediate(() => process.stdout.write("", () => process.stderr.write("", () => process.exit())));
}
