/** How long flash takes, in ms. They are estimates, of the size that such chips' data sheets call typical. */

export const ERASE_TIME = 45;
/** The most that the chip programs at once. */
export const PAGE_BYTES = 256;
const PAGE_TIME = 0.03;
const BYTE_TIME = 0.0025;

export function writeTime(bytes: number, pages = Math.ceil(bytes / PAGE_BYTES)): number {
  return pages * PAGE_TIME + bytes * BYTE_TIME;
}
