/** Where a file's bytes lie. Each block but the first gives some of its room to links to earlier ones. */
import { BLOCK_BYTES } from "../../../project/flash-layout.js";
import type { Blocks } from "./blocks.js";

/** Never changed: a write makes another, which shares the blocks before it. */
export interface Content {
  readonly size: number;
  readonly blocks: readonly number[];
  /** The bytes of a file that is small enough to lie in its directory. */
  readonly inline?: Uint8Array;
}

export const EMPTY: Content = { size: 0, blocks: [], inline: new Uint8Array() };

const LINK_BYTES = 4;

/** The position in the file of a block's first byte. Block n has a link for each power of 2 that divides n. */
export function startOf(index: number): number {
  let links = 0;
  for (let multiples = index - 1; multiples > 0; multiples >>= 1) links += multiples;
  return index * BLOCK_BYTES - links * LINK_BYTES;
}

/** Which of a file's blocks holds a position, where in it, and how many bytes it holds from there on. */
export function placeOf(position: number): { index: number; offset: number; room: number } {
  let index = Math.floor(position / (BLOCK_BYTES - 2 * LINK_BYTES));
  while (startOf(index) > position) index--;
  const room = startOf(index + 1) - position;
  return { index, offset: BLOCK_BYTES - room, room };
}

/** Up to `length` bytes. */
export function readContent(blocks: Blocks, content: Content, position: number, length: number): Uint8Array {
  if (content.inline) return content.inline.slice(position, position + length);
  const bytes = new Uint8Array(Math.max(0, Math.min(length, content.size - position)));
  for (let done = 0; done < bytes.length;) {
    const { index, offset, room } = placeOf(position + done);
    bytes.set(blocks.read(content.blocks[index], offset, Math.min(room, bytes.length - done)), done);
    done += room;
  }
  return bytes;
}
