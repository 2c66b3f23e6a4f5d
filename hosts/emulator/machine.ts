/** The XS machine that `xs-rtos run` gives a board: the target's, then the manifest's changes, then the flags'. */
import { type Creation, ESP8266, GROWING } from "../targets/creation.js";
import type { BoardName } from "./boards.js";
import type { JobOptions } from "./job.js";

/** A manifest's `creation` may give any part of one. */
export type CreationChanges = { readonly [Key in keyof Creation]?: Partial<Creation[Key]> };

export interface MachineChoice {
  readonly board: BoardName;
  readonly target?: Creation;
  readonly manifest?: CreationChanges;
  readonly heap?: number;
  readonly stack?: number;
}

const BOARD_DEFAULTS: Readonly<Record<BoardName, Creation>> = { lx106: ESP8266, rv32: GROWING };
const SLOT_BYTES = 16;
/** What a machine without a `static` size may grow to. On a chip that depends on what else uses its RAM. */
const UNBOUNDED_BYTES = 256 * 1024;
/** XS's own records in each block that it allocates. */
const BOOKKEEPING_BYTES = 64;

export function chooseMachine({
  board,
  target = BOARD_DEFAULTS[board],
  manifest = {},
  ...flags
}: MachineChoice): JobOptions {
  let chunk = { ...target.chunk, ...manifest.chunk };
  let slots = { ...target.heap, ...manifest.heap };
  const stackSlots = flags.stack ?? manifest.stack ?? target.stack;
  const initialBytes = chunk.initial + (slots.initial + stackSlots) * SLOT_BYTES + BOOKKEEPING_BYTES;
  const canGrow = chunk.incremental > 0 || slots.incremental > 0;
  const ownBytes = (manifest.static ?? target.static) || Math.max(initialBytes, canGrow ? UNBOUNDED_BYTES : 0);
  const heapBytes = flags.heap ?? ownBytes;

  // --heap must take effect, even where the parts' own sizes would not fit in it or would not grow into it.
  if (flags.heap !== undefined && (initialBytes > heapBytes || !chunk.incremental || !slots.incremental)) {
    chunk = ESP8266.chunk;
    slots = { ...ESP8266.heap, initial: Math.max(64, Math.min(ESP8266.heap.initial, heapBytes >> 6)) };
  }
  return {
    heapBytes,
    stackSlots,
    initialSlots: slots.initial,
    slotIncrement: slots.incremental,
    initialChunkBytes: chunk.initial,
    chunkIncrement: chunk.incremental,
  };
}
