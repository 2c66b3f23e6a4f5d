/** The partition as littlefs uses it: blocks that are free unless something refers to them. */
import { BLOCK_BYTES } from "../../../project/flash-layout.js";
import { lfsError } from "./errors.js";

/** The SDK's `prog_size` and `cache_size`. The second is also the most that a file keeps in its directory. */
export const UNIT = 16;

/** A partition. A change gives "done" unless it failed. */
export interface Medium {
  readonly size: number;
  read(offset: number, length: number): Uint8Array;
  erase(block: number): string;
  program(bytes: Uint8Array, offset: number, unit: number): string;
}

export class Blocks {
  readonly count: number;
  /** They are handed out in turn, which spreads the wear. */
  private next = 0;

  constructor(
    private readonly partition: Medium,
    private readonly used: () => Iterable<number>,
  ) {
    this.count = Math.floor(partition.size / BLOCK_BYTES);
  }

  get free(): number {
    return this.count - new Set(this.used()).size;
  }

  /** Nothing keeps them from being handed out again until something refers to them. */
  take(count: number): number[] {
    const used = new Set(this.used());
    if (used.size + count > this.count) throw this.fullError();
    const taken: number[] = [];
    for (; taken.length < count; this.next = (this.next + 1) % this.count)
      if (!used.has(this.next)) taken.push(this.next);
    return taken;
  }

  fullError(): Error {
    return lfsError("full", `the ${this.count} blocks of 4 KB that hold the files are full. Delete some files.`);
  }

  erase(block: number): void {
    checkDone(this.partition.erase(block));
  }

  write(block: number, offset: number, bytes: Uint8Array): void {
    checkDone(this.partition.program(bytes, block * BLOCK_BYTES + offset, UNIT));
  }

  read(block: number, offset: number, length: number): Uint8Array {
    return this.partition.read(block * BLOCK_BYTES + offset, length);
  }
}

function checkDone(outcome: string): void {
  if (outcome !== "done") throw lfsError("driver", "the script made the flash fail.");
}
