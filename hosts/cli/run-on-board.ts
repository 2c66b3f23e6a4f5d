import { bundle } from "../compiler/bundle.js";
import { loadBoardDevices } from "../emulator/board-devices.js";
import { type BoardName, runOnBoard } from "../emulator/index.js";
import { chooseMachine } from "../emulator/machine.js";
import { builtFile } from "../package-files.js";
import { connectBoard } from "../simulator/network/real-internet.js";
import { decodeEvent } from "../timeline/board-events.js";
import { exitOnCtrlC } from "./ctrl-c.js";
import { printLog, printNote } from "./output.js";
import { RunReport } from "./run-report.js";
import type { RunOptions } from "./run.js";

/** A call's frame and three arguments, so that recording never overflows a stack that would have been enough. */
const RECORDER_STACK_SLOTS = 9;

/** Returns the exit code. */
export async function runOnEmulator(file: string, board: BoardName, options: RunOptions): Promise<number> {
  const report = new RunReport(file, options);
  const entry = `
    import main from "firmware";
    import { runFirmware } from ${JSON.stringify(builtFile("ports/emulated/run-firmware"))};
    runFirmware(main, ${options.for !== undefined});`;
  const { target, config, typeCheck, heap, stack } = options;
  const program = await bundle({ file, entry, target, config, typeCheck, fibers: !options.generators });
  const machine = chooseMachine({ board, target: target?.creation, manifest: program.creation, heap, stack });
  const devices = await loadBoardDevices(program.externals, options);

  const limit = options.for ?? Infinity;
  let end: number | undefined;
  function reach(time: number): void {
    if (end === undefined) report.reportAtExit(() => end!);
    end = Math.min(time, limit);
  }
  Error.stackTraceLimit = 50;
  await exitOnCtrlC();

  const { exitCode, reason, timeMs } = await runOnBoard({
    board,
    program,
    forMs: options.for,
    devices: { ...devices, connect: options.realNetwork ? connectBoard : undefined },
    ...machine,
    spareStackSlots: RECORDER_STACK_SLOTS,
    onLog: printLog,
    onWarn: printNote,
    onProgress: printNote,
    onData(bytes) {
      const { time, event } = decodeEvent(bytes);
      reach(time);
      // The board runs on until the kernel's turn ends.
      if (time <= limit) report.add(time, event);
    },
  });
  // A board that nothing can wake does not wait for the limit, but its time counts as it does in Node.
  const isDeadlocked = reason === "exit" && exitCode !== 0;
  reach(reason === "idle" || isDeadlocked ? (options.for ?? timeMs) : timeMs);
  return exitCode;
}
