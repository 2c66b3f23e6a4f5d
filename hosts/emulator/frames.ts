// Reads what ports/emulated/frames.c writes.
import { UserError } from "../user-error.js";

const KINDS = ["log", "warning", "fault", "data", "booted", "end"] as const;
const END_REASONS = [undefined, "exit", "time", "idle", "fault", "heap", "stack", "crash"] as const;
const HEADER_BYTES = 5;

export interface Frame {
  readonly kind: (typeof KINDS)[number];
  readonly bytes: Buffer;
}

export interface Ending {
  readonly reason: NonNullable<(typeof END_REASONS)[number]>;
  readonly code: number;
  readonly timeMs: number;
  readonly instructions: number;
  readonly detail: string;
}

export async function* readFrames(stream: AsyncIterable<Buffer>): AsyncGenerator<Frame> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  // Joining waits until a whole frame is held, so that a large one is copied once.
  let wanted = HEADER_BYTES;
  for await (const chunk of stream) {
    held.push(chunk);
    heldBytes += chunk.length;
    if (heldBytes < wanted) continue;
    let rest = Buffer.concat(held);
    while (rest.length >= (wanted = HEADER_BYTES + (rest.length < HEADER_BYTES ? 0 : rest.readUInt32LE(1)))) {
      const kind = KINDS[rest[0]];
      if (!kind) throw new UserError("QEMU wrote something that is not the board's output.");
      yield { kind, bytes: rest.subarray(HEADER_BYTES, wanted) };
      rest = rest.subarray(wanted);
    }
    held = [rest];
    heldBytes = rest.length;
  }
}

/** XS's strings are UTF-8, but for the zero character, which takes two bytes. */
export function decodeText(bytes: Buffer): string {
  if (!bytes.includes(0xc0)) return bytes.toString();
  return Buffer.from(bytes.toString("latin1").replaceAll("\xC0\x80", "\0"), "latin1").toString();
}

export function decodeEnding(bytes: Buffer): Ending {
  return {
    reason: END_REASONS[bytes.readUInt32LE(0)] ?? "crash",
    code: bytes.readInt32LE(4),
    timeMs: bytes.readDoubleLE(8),
    instructions: bytes.readDoubleLE(16),
    detail: decodeText(bytes.subarray(24)),
  };
}
