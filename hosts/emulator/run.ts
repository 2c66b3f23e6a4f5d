import { type BoardName, boardNamed } from "./boards.js";
import { buildBoard, type Progress } from "./build.js";
import { decodeEnding, decodeText, type Ending } from "./frames.js";
import { DEFAULT_HEAP_BYTES, DEFAULT_STACK_SLOTS, encodeJob, type JobOptions } from "./job.js";
import { type Program, stackMapper } from "./program.js";
import { emulate } from "./qemu.js";

export interface BoardOptions extends JobOptions {
  readonly board: BoardName;
  /** One call for each `log` of the firmware. */
  readonly onLog?: (line: string) => void;
  /** Warnings, and faults as they happen. */
  readonly onWarn?: (text: string) => void;
  /** One call for each `writeData` of the harness. */
  readonly onData?: (bytes: Buffer) => void;
  /** The steps of a first build. */
  readonly onProgress?: Progress;
  /** Stops QEMU, and rejects the run. */
  readonly signal?: AbortSignal;
}

export interface BoardResult {
  /**
   * The harness called `exit`; `forMs` passed; nothing was left to wake the board; a fault stopped it;
   * it ran out of heap, or of stack; or the engine or the CPU failed.
   */
  readonly reason: Ending["reason"];
  /** What the harness gave to `exit` if that is not 0. Otherwise 1 if there were faults, and 0 if not. */
  readonly exitCode: number;
  /** Each has also gone to `onWarn`. */
  readonly faults: readonly string[];
  /** The firmware's clock at the end. */
  readonly timeMs: number;
  /** From boot to the end, without sleep. */
  readonly instructions: number;
}

function explain({ reason, detail }: Ending, options: JobOptions): string | undefined {
  if (reason === "heap")
    return (
      `The firmware ran out of its ${options.heapBytes ?? DEFAULT_HEAP_BYTES} bytes of XS heap. ` +
      "Keep less data, or give it more: " +
      `--heap on an emulated board, and "creation": { "static": BYTES } in a chip's manifest.${detail}`
    );
  if (reason === "stack")
    return (
      `The firmware overflowed its XS stack of ${options.stackSlots ?? DEFAULT_STACK_SLOTS} slots. ` +
      "Nest fewer calls, or give it more: " +
      `--stack on an emulated board, and "creation": { "stack": SLOTS } in a chip's manifest.${detail}`
    );
  return reason === "crash" ? `The emulated board crashed: ${detail}.` : undefined;
}

/**
 * Rejects only if the board cannot be built or started, or on a bad option. What the firmware does is in the result.
 */
export async function runOnBoard(options: BoardOptions & { readonly program: Program }): Promise<BoardResult> {
  const board = boardNamed(options.board);
  const job = encodeJob(board, options.program, options);
  const image = await buildBoard(options.board, options.onProgress);
  const mapStacks = stackMapper(options.program);
  const faults: string[] = [];
  const reportFault = (text: string): void => {
    const fault = mapStacks(text);
    faults.push(fault);
    options.onWarn?.(fault);
  };

  let ending!: Ending;
  for await (const { kind, bytes } of emulate(board, image, job, options.signal)) {
    if (kind === "log") options.onLog?.(decodeText(bytes));
    else if (kind === "warning") options.onWarn?.(mapStacks(decodeText(bytes)));
    else if (kind === "fault") reportFault(decodeText(bytes));
    else if (kind === "data") options.onData?.(bytes);
    else {
      ending = decodeEnding(bytes);
      break;
    }
  }
  const failure = explain(ending, options);
  if (failure) reportFault(failure);
  const { reason, code, timeMs, instructions } = ending;
  return { reason, exitCode: (reason === "exit" && code) || Number(faults.length > 0), faults, timeMs, instructions };
}
