import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { UserError } from "../user-error.js";
import { type Board, JOB_OFFSET, RAM_MEGABYTES } from "./boards.js";
import { type Frame, readFrames } from "./frames.js";

// Runs its arguments, and kills that one process when its own standard input closes. The operating system closes
// it however this process ends, even by a signal that no handler sees.
const GUARD = `
exec 3<&0
"$@" </dev/null 3<&- & emulator=$!
(read -r _ <&3; kill -9 $emulator) >/dev/null 2>&1 & guard=$!
wait $emulator; status=$?
kill $guard 2>/dev/null
exit $status`;

function commandLine(board: Board, image: string, jobFile: string): string[] {
  return [
    board.emulator,
    ...board.machine,
    ...["-m", `${RAM_MEGABYTES}M`, "-nodefaults", "-display", "none", "-semihosting"],
    // Time is the count of instructions, and jumps to the next timer when the CPU sleeps: every run is the same.
    ...["-icount", `shift=${board.instructionShift},sleep=off`],
    ...["-kernel", image],
    ...["-device", `loader,file=${jobFile.replaceAll(",", ",,")},addr=${board.ramAddress + JOB_OFFSET},force-raw=on`],
  ];
}

/** Runs the job and yields the board's frames. The caller stops at the last; QEMU is gone once it has. */
export async function* emulate(
  board: Board,
  image: string,
  job: Buffer,
  signal?: AbortSignal,
): AsyncGenerator<Frame, never> {
  const folder = await mkdtemp(join(tmpdir(), "xs-rtos-"));
  const removeFolder = (): Promise<void> => rm(folder, { recursive: true, force: true });
  try {
    const jobFile = join(folder, "job");
    await writeFile(jobFile, job);
    signal?.throwIfAborted();
    const child = spawn("/bin/sh", ["-c", GUARD, "sh", ...commandLine(board, image, jobFile)], { env: process.env });
    const closed = once(child, "close");
    const stop = (): void => void child.stdin.destroy();
    signal?.addEventListener("abort", stop);
    let complaints = "";
    child.stderr.setEncoding("utf8").on("data", (text) => (complaints += text));
    try {
      for await (const frame of readFrames(child.stdout)) {
        signal?.throwIfAborted();
        // QEMU has read the job by now, and an interrupted run should leave nothing behind.
        if (frame.kind === "booted") await removeFolder();
        else yield frame;
      }
    } finally {
      signal?.removeEventListener("abort", stop);
      stop();
      await closed;
    }
    signal?.throwIfAborted();
    throw new UserError(`${board.emulator} stopped before the firmware did.\n${complaints}`.trim());
  } finally {
    await removeFolder();
  }
}
