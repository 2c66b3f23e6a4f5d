/**
 * True UTF-8, over XS's own calls. Those copy a string's bytes as they are: `fromString` gives a surrogate as three
 * bytes, and `fromArrayBuffer` checks only the shape of each sequence, so it lets overlong forms, surrogates and codes
 * past U+10FFFF into a string. Text with as many characters as bytes is ASCII, and needs no mending.
 */

type XsArrayBuffer = typeof ArrayBuffer & { fromString(text: string): ArrayBuffer };
type XsString = typeof String & { fromArrayBuffer(buffer: ArrayBufferLike, offset?: number, length?: number): string };
type XsText = string & { isWellFormed(): boolean };

export const LINE_FEED = 10;
/** The first byte of U+D000 to U+DFFF. */
const SURROGATE_LEAD = 0xed;
/** How many bytes one native call looks at, where they may not all be ASCII. */
const BLOCK = 64;

/** Half of a surrogate pair becomes U+FFFD. */
export function utf8Of(text: string): Uint8Array {
  const bytes = new Uint8Array((ArrayBuffer as XsArrayBuffer).fromString(text));
  return bytes.length === text.length || (text as XsText).isWellFormed() ? bytes : withoutSurrogates(bytes);
}

/** Each piece that is not UTF-8 becomes U+FFFD, as in `TextDecoder`. A byte order mark is kept. */
export function textOf(view: ArrayBufferView): string {
  return asciiOf(view.buffer, view.byteOffset, view.byteLength) ?? decode(view, true)!;
}

/** Undefined unless all of it is UTF-8. */
export function strictTextOf(view: ArrayBufferView): string | undefined {
  return asciiOf(view.buffer, view.byteOffset, view.byteLength) ?? decode(view, false);
}

/**
 * How far the first line feed is from `offset`, among `length` bytes, or -1. On XS a string's `indexOf` is over ten
 * times as fast as a typed array's. It decodes `block` bytes at a time.
 */
export function findLineFeed(bytes: Uint8Array, offset: number, length: number, block = BLOCK): number {
  const { buffer } = bytes;
  const start = bytes.byteOffset + offset;
  for (let done = 0; done < length; done += block) {
    const count = length - done < block ? length - done : block;
    const text = asciiOf(buffer, start + done, count);
    const found = text ? text.indexOf("\n") : new Uint8Array(buffer, start + done, count).indexOf(LINE_FEED);
    if (found >= 0) return done + found;
  }
  return -1;
}

/** How many of the last bytes are the good start of a character. */
export function unfinishedLength(bytes: Uint8Array): number {
  for (let length = 1; length <= 3 && length <= bytes.length; length++) {
    const index = bytes.length - length;
    if (bytes[index] >= 0xc2 && bytes[index] <= 0xf4) return lengthAt(bytes, index) === -length ? length : 0;
  }
  return 0;
}

/** Undefined unless all of it is ASCII. One native call, so far faster than any search of the bytes. */
export function asciiOf(buffer: ArrayBufferLike, offset: number, length: number): string | undefined {
  try {
    const text = (String as XsString).fromArrayBuffer(buffer, offset, length);
    return text.length === length ? text : undefined;
  } catch {
    return undefined;
  }
}

function decode({ buffer, byteOffset, byteLength }: ArrayBufferView, mayReplace: boolean): string | undefined {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  const first = nextToMend(bytes, 0);
  if (first === byteLength) return (String as XsString).fromArrayBuffer(buffer, byteOffset, byteLength);
  let size = byteLength;
  for (let index = first; index < byteLength;) {
    if (bytes[index] && !mayReplace) return undefined;
    const length = -lengthAt(bytes, index);
    size += bytes[index] ? 3 - length : 1;
    index = nextToMend(bytes, index + length);
  }
  const mended = new Uint8Array(size);
  for (let from = 0, to = 0, index = first; ; index = nextToMend(bytes, from)) {
    if (index > from) mended.set(bytes.subarray(from, index), to);
    if (index === byteLength) return (String as XsString).fromArrayBuffer(mended.buffer);
    to += index - from;
    if (bytes[index]) {
      to = putReplacement(mended, to);
    } else {
      mended[to++] = 0xc0;
      mended[to++] = 0x80;
    }
    from = index - lengthAt(bytes, index);
  }
}

/** Where the next bad piece or zero is, or the end. XS 13.3 stops at a zero, but every XS takes C0 80 for one. */
function nextToMend(bytes: Uint8Array, index: number): number {
  const end = bytes.length;
  while (index < end) {
    for (const stop = index + BLOCK < end ? index + BLOCK : end; index < stop;) {
      const byte = bytes[index];
      if (byte < 0x80) {
        if (byte === 0) return index;
        index++;
      } else if (byte < 0xe0) {
        if (byte < 0xc2 || (bytes[index + 1] & 0xc0) !== 0x80) return index;
        index += 2;
      } else {
        const length = lengthAt(bytes, index);
        if (length < 0) return index;
        index += length;
      }
    }
    while (index + BLOCK <= end && bytes[index] < 0x80 && asciiOf(bytes.buffer, bytes.byteOffset + index, BLOCK))
      index += BLOCK;
  }
  return end;
}

/** The length of the character of several bytes that starts there, or minus that of the piece that is none. */
function lengthAt(bytes: Uint8Array, index: number): number {
  const lead = bytes[index];
  if (lead < 0xc2 || lead > 0xf4) return -1;
  const second = bytes[index + 1];
  // These bounds rule out overlong forms, surrogates, and codes past the last.
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === SURROGATE_LEAD ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (!(second >= lowest && second <= highest)) return -1;
  if (lead < 0xe0) return 2;
  if ((bytes[index + 2] & 0xc0) !== 0x80) return -2;
  if (lead < 0xf0) return 3;
  return (bytes[index + 3] & 0xc0) === 0x80 ? 4 : -3;
}

function putReplacement(bytes: Uint8Array, index: number): number {
  bytes[index] = 0xef;
  bytes[index + 1] = 0xbf;
  bytes[index + 2] = 0xbd;
  return index + 3;
}

/** XS keeps the halves of a pair apart if they were joined as strings. Changes `bytes`. */
function withoutSurrogates(bytes: Uint8Array): Uint8Array {
  let from = 0;
  let to = 0;
  for (let index = -1; (index = bytes.indexOf(SURROGATE_LEAD, index + 1)) >= 0;) {
    const second = bytes[index + 1];
    if (second < 0xa0) continue;
    if (second >= 0xb0 || bytes[index + 3] !== SURROGATE_LEAD || bytes[index + 4] < 0xb0) {
      putReplacement(bytes, index);
      continue;
    }
    const code = 0x10000 + (halfAt(bytes, index) << 10) + halfAt(bytes, index + 3);
    bytes.copyWithin(to, from, index);
    to += index - from;
    bytes[to++] = 0xf0 | (code >> 18);
    for (let shift = 12; shift >= 0; shift -= 6) bytes[to++] = 0x80 | ((code >> shift) & 0x3f);
    from = index + 6;
    index += 5;
  }
  return from ? bytes.copyWithin(to, from).slice(0, to - from) : bytes;
}

/** The ten bits that a surrogate carries. */
function halfAt(bytes: Uint8Array, index: number): number {
  return ((bytes[index + 1] & 0x0f) << 6) | (bytes[index + 2] & 0x3f);
}
