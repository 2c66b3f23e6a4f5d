import { bundle } from "../compiler/bundle.js";
import { type BoardName, runOnBoard } from "../emulator/index.js";
import { builtFile } from "../package-files.js";
import { decodeEvent } from "../timeline/board-events.js";
import { INTERRUPTED } from "./ctrl-c.js";
import { printLog, printNote } from "./output.js";
import { RunReport } from "./run-report.js";
import type { RunOptions } from "./run.js";

/** Returns the exit code. */
export async function runOnEmulator(file: string, board: BoardName, options: RunOptions): Promise<number> {
  const report = new RunReport(file, options);
  const from = (source: string): string => JSON.stringify(builtFile(source));
  const entry = `
    import main from "firmware";
    import { start } from ${from("src/start")};
    import { nativePort } from ${from("ports/common/native-port")};
    import { allTasksEnded } from ${from("ports/common/run-end")};
    import { exit, onSettled } from ${from("ports/emulated/harness")};
    import { recordOnBoard } from ${from("ports/emulated/recorder")};
    recordOnBoard();
    onSettled(() => allTasksEnded(${options.for !== undefined}) && exit(0));
    // In a job, since the module body has every top-level variable of the bundle on the XS stack.
    Promise.resolve().then(() => start(nativePort, main));`;
  const program = await bundle({ file, entry, typeCheck: options.typeCheck });
  const limit = options.for ?? Infinity;
  let end: number | undefined;
  function reach(time: number): void {
    if (end === undefined) report.reportAtExit(() => end!);
    end = Math.min(time, limit);
  }
  process.once("SIGINT", () => process.exit(INTERRUPTED));

  const { exitCode, timeMs } = await runOnBoard({
    board,
    program,
    forMs: options.for,
    heapBytes: options.heap,
    stackSlots: options.stack,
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
  reach(timeMs);
  return exitCode;
}
