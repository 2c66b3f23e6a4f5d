/**
 * The one parser of HTTP/1.1 messages, by RFC 9112. It takes bytes from a connection only as it is asked to, a few
 * lines or a piece at a time, so that its owner bounds the work of one step and the rest waits in the socket. It never
 * throws.
 */
import { asciiOf, findLineFeed, textOf } from "../bytes/utf8.js";
import { port } from "../core/port.js";
import { UNNAMED } from "./http-message.js";
import type { Transport } from "./transport.js";

// What comes next. The head is over from `DATA` on.
const START_LINE = 0;
const FIELD = 1;
export const DATA = 2;
const CHUNK_SIZE = 3;
const CHUNK_END = 4;
const TRAILER = 5;
export const DONE = 6;
export const REFUSED = -1;

/** The length of a body that the connection's end ends. */
export const UNTIL_CLOSE = Infinity;
/** The size of a line of which only the start is known. */
const OVERLONG = Infinity;

/** How many bytes are taken at once in search of a line's end, and the size of the buffer for all but long lines. */
const BLOCK = 256;
const LINES_AT_ONCE = 8;
/** Past `maxHeaderBytes`, this much more is kept of short headers and of others' names. */
const SPARE = 512;
const SHORT_FIELD = 80;
/** How many bytes of lines each chunk may bring. */
const CHUNK_LINES = 256;
/** A buffer of up to this many bytes is not worth the collection that it takes to measure the heap. */
const SMALL_BODY = 2048;
/** What a buffer of `maxBytes` must leave of the heap for the rest of the exchange. */
const WORKING_ROOM = 512;
/** What a body leaves to other tasks where `maxBytes` cannot be had, unless it is known to need it. */
const HEAP_RESERVE = 4096;

interface Resizable extends ArrayBuffer {
  resize(length: number): void;
}
type ResizableClass = new (length: number, options: { maxByteLength: number }) => Resizable;

export abstract class HttpReader {
  /** Only this class writes it. */
  state = START_LINE;
  /** From `start` to `end` it has what was taken and is not yet used, with no line feed before `scanned`. */
  declare private buffer?: Uint8Array;
  private start = 0;
  private scanned = 0;
  private end = 0;
  /** The bytes still to come of the body or the chunk. */
  private left = 0;
  /** In the form that `HttpHead` takes. */
  fields = "";
  private fieldBytes = 0;
  /** The latest header's, for a line that continues it. */
  private name = "";
  // Few messages need all of these, and each costs heap only once it is assigned.
  declare private length?: string;
  declare private coding?: string;
  /** The start of a line that is too long, while the rest is passed over. */
  declare private cut?: string;
  declare private collected?: ArrayBuffer;
  declare private count?: number;
  /** Whether it is of HTTP/1.0. */
  declare protected isOld?: boolean;
  /** Why it is no message, or too large a one: the status for a server to answer with, and a clause for an error. */
  declare refusal?: { readonly status: number; readonly reason: string };
  /** The only headers to keep, besides those that frame the body. */
  declare protected mask?: readonly string[];

  /** `allowance` is how many more bytes of lines there may be, kept or not. */
  constructor(
    private readonly source: Transport,
    private readonly maxHeaderBytes: number,
    private allowance: number,
  ) {}

  /** Takes the first line, or as much as fitted of a long one. */
  protected abstract begin(line: string): void;
  /** Calls `expectBody`, `expectNoBody`, `expectAnotherHead` or `refuse`. */
  protected abstract headEnded(): void;
  /** The name of a header, in lower case, from what stands before its colon. Empty for a bad one. */
  protected abstract nameOf(text: string): string;

  /** What `collect` has gathered, in a buffer of just its length. */
  get body(): Uint8Array {
    const { collected = new ArrayBuffer(0), count = 0 } = this;
    if (count < collected.byteLength) (collected as Resizable).resize(count);
    return new Uint8Array(collected, 0, count);
  }

  /** At `DATA`: fills `into`, or as much of it as has come. Returns how many bytes. */
  read(into: Uint8Array): number {
    const { left, source } = this;
    const ready = this.end - this.start + source.readable;
    if (ready === 0 && !source.hasEnded) return 0;
    const count = ready < left ? ready : left;
    return this.takeData(count < into.length ? into.subarray(0, count) : into);
  }

  /** Takes a few lines, or adds what has come to the body. False if it must wait for more, or has come to its end. */
  collect(maxBytes: number): boolean {
    if (this.state !== DATA) return this.takeLines();
    const { count = 0, left } = this;
    const ready = this.end - this.start + this.source.readable;
    const needed = count + (left === UNTIL_CLOSE ? ready : left);
    if (needed > maxBytes) return !this.refuse(413, `the body is over ${maxBytes} bytes. Raise maxBytes`);
    if (!this.collected || needed > this.collected.byteLength) this.makeRoom(needed, maxBytes);
    const taken = this.takeData(new Uint8Array(this.collected!, count, ready < left ? ready : left));
    this.count = count + taken;
    return taken > 0 || this.state !== DATA;
  }

  /** The first refusal stands. Always false. */
  protected refuse(status: number, reason: string): false {
    this.state = REFUSED;
    this.refusal ??= { status, reason };
    return false;
  }

  /** Notes the version, and says whether it is one of HTTP/1. */
  protected takeVersion(version: string): boolean {
    if (version === "HTTP/1.1") return true;
    if (version === "HTTP/1.0") this.isOld = true;
    return version.length === 8 && version.startsWith("HTTP/1.") && wholeNumber(version[7], 10) >= 0;
  }

  protected get isFramedTwice(): boolean {
    return this.length !== undefined && this.coding !== undefined;
  }

  /** `unstated` is the length of a body whose head gives none. */
  protected expectBody(unstated: number): void {
    const { coding, length } = this;
    if (this.allowance < this.maxHeaderBytes) this.allowance = this.maxHeaderBytes;
    if (coding === undefined) {
      this.left = length === undefined ? unstated : soleLength(length);
      if (this.left < 0) this.refuse(400, "the content-length is not one whole number");
      else this.state = this.left === 0 ? DONE : DATA;
    } else if (coding === "chunked" && !this.isOld) {
      this.state = CHUNK_SIZE;
    } else {
      this.refuse(
        coding.endsWith("chunked") && !this.isOld ? 501 : 400,
        "the transfer-encoding is not HTTP/1.1's chunked",
      );
    }
  }

  protected expectNoBody(): void {
    this.state = DONE;
  }

  protected expectAnotherHead(): void {
    this.state = START_LINE;
    this.fields = this.name = "";
    this.fieldBytes = 0;
    this.length = this.coding = undefined;
  }

  /** Returns whether it has got any further. */
  private takeLines(): boolean {
    if (this.state === DONE || this.state === REFUSED) return false;
    if (this.scanned === this.end && !this.fill()) {
      // The body is whole once its last chunk has come.
      if (this.state === TRAILER && this.isOver) this.state = DONE;
      return this.state === DONE;
    }
    const { start, scanned, end, cut } = this;
    const buffer = this.buffer!;
    if (this.state < DATA && !cut && end - start <= BLOCK) {
      // Nearly every head is ASCII, and then one call finds its lines. The last piece is no whole line, or one too many.
      const lines = asciiStartOf(buffer.buffer, start, end - start).split("\n", LINES_AT_ONCE + 1);
      for (let index = 0, count = lines.length - 1; index < count;) {
        const line = lines[index++];
        this.takeLine(line, line.length);
        if (index === count || this.state !== FIELD) return true;
      }
    }
    const found = findLineFeed(buffer, scanned, end - scanned, cut ? BLOCK : undefined);
    const size = scanned + found - start;
    if (found < 0) this.scanned = end;
    else this.takeLine(cut ?? lineOf(buffer, start, size), size);
    return true;
  }

  /** The buffer has no whole line. Returns whether it has been given more. */
  private fill(): boolean {
    if (this.source.readable === 0) return false;
    let buffer = (this.buffer ??= new Uint8Array(BLOCK));
    let held = this.end - this.start;
    if (held > 0 && this.start > 0) buffer.copyWithin(0, this.start, this.end);
    if (held >= this.allowance) return this.refuseLength();
    if (held === buffer.length && !this.cut) {
      const first = lineOf(buffer, 0, SHORT_FIELD);
      if (held < this.maxHeaderBytes + 2 && this.mayNeedWhole(first)) {
        (buffer = new Uint8Array(Math.min(2 * held, this.maxHeaderBytes + 2))).set(this.buffer);
        this.buffer = buffer;
      } else {
        this.cut = first;
      }
    }
    if (this.cut) {
      this.allowance -= held;
      held = 0;
    }
    const count = this.source.read(buffer.subarray(held, held + BLOCK));
    this.start = 0;
    this.scanned = held;
    this.end = held + count;
    return count > 0;
  }

  private mayNeedWhole(first: string): boolean {
    if (this.state !== FIELD) return this.state === START_LINE;
    return !this.mask || this.mask.includes(isFolded(first) ? this.name : this.nameOf(first.split(":", 1)[0]));
  }

  private refuseLength(): false {
    return this.refuse(this.state === START_LINE ? 414 : 431, "the head is too long");
  }

  /** Passes over the next `size` bytes and their line feed. `line` is their text, unless it is `cut`. */
  private takeLine(line: string, size: number): void {
    const { state } = this;
    this.scanned = this.start += size + 1;
    if ((this.allowance -= size + 1) < 0) return void this.refuseLength();
    const cr = line.indexOf("\r");
    if (this.cut) {
      this.cut = undefined;
      size = OVERLONG;
    }
    if (cr >= 0) {
      if (cr < line.length - 1) return void this.refuse(400, "a line has a control character");
      size--;
      line = line.slice(0, cr);
    }
    if (state === FIELD) {
      if (line) this.takeField(line, size);
      else this.endHead();
    } else if (state === CHUNK_SIZE) {
      this.takeChunkSize(line, size);
    } else if (state === CHUNK_END) {
      if (line) this.refuse(400, "a chunk is longer than it says");
      else this.state = CHUNK_SIZE;
    } else if (state === TRAILER) {
      if (!line) this.state = DONE;
    } else if (line) {
      this.state = FIELD;
      this.begin(line);
    }
  }

  private takeField(line: string, size: number): void {
    const continues = line < "!" && isFolded(line);
    const colon = continues ? -1 : line.indexOf(":");
    const name = continues ? this.nameOf(` ${this.name}`) : colon < 0 ? "" : this.nameOf(line.slice(0, colon));
    if (!name) return void this.refuse(400, "a header is malformed");
    this.name = name;
    // What frames the body is kept whatever the room, unless it goes on and on.
    let isOwed = false;
    if (name === "content-length") {
      isOwed = this.length === undefined;
      this.length = listed(this.length, line.slice(colon + 1), size);
    } else if (name === "transfer-encoding") {
      isOwed = this.coding === undefined;
      this.coding = listed(this.coding, line.slice(colon + 1).toLowerCase(), size);
    } else if (this.mask && !this.mask.includes(name)) {
      return;
    }
    const room = this.maxHeaderBytes - this.fieldBytes;
    if (size > room && (size > SHORT_FIELD || (size > room + SPARE / 2 && !isOwed))) return this.mark(name, room);
    this.fieldBytes += size;
    this.fields += "\n" + name + (continues ? ":\r" + line : line.slice(colon));
  }

  /** Notes a header that is not kept. A repeated one is named whatever the room, or a part would pass for all of it. */
  private mark(name: string, room: number): void {
    const mark = name.length < room + SPARE || this.fields.includes(`\n${name}:`) ? name : UNNAMED;
    if (this.fields.includes(`\n${mark}\n`) || this.fields.endsWith(`\n${mark}`)) return;
    this.fieldBytes += mark.length + 1;
    this.fields += `\n${mark}`;
  }

  private endHead(): void {
    // No more than a block was taken past the last line.
    if (this.buffer!.length > BLOCK) {
      const buffer = new Uint8Array(BLOCK);
      buffer.set(this.buffer!.subarray(this.start, this.end));
      this.buffer = buffer;
      this.end -= this.start;
      this.start = this.scanned = 0;
    }
    this.headEnded();
  }

  private takeChunkSize(line: string, size: number): void {
    const extension = line.indexOf(";");
    const digits = extension >= 0 ? line.slice(0, extension) : size === OVERLONG ? "" : line;
    if ((this.left = wholeNumber(digits.trimEnd().toLowerCase(), 16)) < 0) {
      return void this.refuse(400, "a chunk's size is malformed");
    }
    this.allowance += CHUNK_LINES;
    this.state = this.left === 0 ? TRAILER : DATA;
  }

  private get isOver(): boolean {
    return this.source.hasEnded && this.source.readable === 0;
  }

  /** `into` is no longer than `left`. */
  private takeData(into: Uint8Array): number {
    const { start, source } = this;
    let count = this.end - start;
    if (count === 0) {
      count = source.read(into);
    } else {
      const { length } = into;
      if (count > length) count = length;
      into.set(new Uint8Array(this.buffer!.buffer, start, count));
      this.start = this.scanned = start + count;
      if (this.start === this.end && !this.coding) this.buffer = undefined;
      if (count < length) count += source.read(into.subarray(count));
    }
    if ((this.left -= count) === 0) this.state = this.coding ? CHUNK_END : DONE;
    else if (source.hasEnded && this.left === UNTIL_CLOSE && this.start === this.end && this.isOver && !source.code)
      this.state = DONE;
    return count;
  }

  private makeRoom(needed: number, maxBytes: number): void {
    if (!this.coding && this.left !== UNTIL_CLOSE) return void (this.collected = new ArrayBuffer(needed));
    this.collected ??= new (ArrayBuffer as unknown as ResizableClass)(0, { maxByteLength: maxBytes });
    (this.collected as Resizable).resize(nextSize(needed, maxBytes));
  }
}

/**
 * To grow a buffer takes the old one and the new at once, but XS shrinks one where it is. So a body of unknown length
 * grows in steps of eight times, and skips a step that would leave no room for the last, which is `maxBytes`.
 */
function nextSize(needed: number, maxBytes: number): number {
  if (needed <= BLOCK) return Math.min(BLOCK, maxBytes);
  if (maxBytes <= SMALL_BODY) return maxBytes;
  let size = maxBytes;
  while (size >> 3 >= needed) size >>= 3;
  const room = (port!.heap?.().freeForBuffers ?? Infinity) - WORKING_ROOM;
  if (maxBytes <= room) return size + maxBytes > room ? maxBytes : size;
  return Math.min(size, Math.max(room - HEAP_RESERVE, needed + (needed >> 2)));
}

/** The text of the bytes up to the first that is a zero or not ASCII, such as a body's. There are at most `BLOCK`. */
function asciiStartOf(buffer: ArrayBufferLike, offset: number, length: number): string {
  let text = asciiOf(buffer, offset, length);
  if (text === undefined) {
    let good = 0;
    for (let step = BLOCK / 2; step > 0; step >>= 1)
      if (good + step < length && asciiOf(buffer, offset + good, step)) good += step;
    text = asciiOf(buffer, offset, good)!;
  }
  return text.includes("\0") ? text.split("\0", 1)[0] : text;
}

/** A zero is made a carriage return within the line, which `takeLine` refuses. */
function lineOf(buffer: Uint8Array, start: number, size: number): string {
  return textOf(new Uint8Array(buffer.buffer, start, size)).replace("\0", "\r?");
}

function isFolded(line: string): boolean {
  return line[0] === " " || line[0] === "\t";
}

/** Adds a value of a header that frames the body. One that was cut short must not read as good. */
function listed(earlier: string | undefined, value: string, size: number): string {
  if (size > SHORT_FIELD || (earlier?.length ?? 0) > SHORT_FIELD) return "?";
  return earlier ? `${earlier},${value.trim()}` : value.trim();
}

/** -1 unless the text is only digits, in lower case. */
export function wholeNumber(text: string, radix: number): number {
  const value = parseInt(text, radix);
  if (radix === 10 && value >= 0 && value < 1e9 && "" + value === text) return value;
  return value >= 0 && Number.isSafeInteger(value) && value.toString(radix).padStart(text.length, "0") === text
    ? value
    : -1;
}

/** The length that a list gives, or -1 unless all of it agrees. */
function soleLength(list: string): number {
  if (!list.includes(",")) return wholeNumber(list, 10);
  const lengths = list.split(",").map((each) => wholeNumber(each.trim(), 10));
  return lengths.every((each) => each === lengths[0]) ? lengths[0] : -1;
}
