import { allTasksEnded } from "../../ports/common/run-end.js";
import { loadFirmware } from "../simulator/firmware.js";
import { FirmwareFault, Simulation } from "../simulator/simulation.js";
import { UserError } from "../user-error.js";
import { printLog, printNote } from "./output.js";
import type { RunOptions } from "./run.js";

/** Returns the exit code. */
export async function runInNode(file: string, options: RunOptions): Promise<number> {
  const firmware = await loadFirmware({ file, typeCheck: options.typeCheck });
  Error.stackTraceLimit = 50;
  try {
    const simulation = new Simulation(firmware.instantiate(), { onLog: printLog }, { warn: printNote });
    process.on("unhandledRejection", (error) => simulation.board.port.fault(error, "a promise"));
    const hasTimeLimit = options.for !== undefined;
    await simulation.run(options.for ?? Infinity, () => allTasksEnded(hasTimeLimit));
    return 0;
  } catch (error) {
    if (error instanceof UserError) throw error;
    const fault = error instanceof FirmwareFault ? error : new FirmwareFault(error, "loading the firmware");
    printNote(firmware.mapStack(fault.stack!));
    return 1;
  }
}
