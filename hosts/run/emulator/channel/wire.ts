/**
 * The channel's format, as in ports/emulated/channel/wire.h. Numbers are little-endian, and a text ends with a zero.
 *
 * A request is a frame: the firmware's time, its `Rests`, how long it has neither run its event loop nor printed,
 * whether the run is overdue, a `Request`, and what that needs. From `import` on, that starts with the stand-ins that
 * XS has collected. A reply is a header of fixed size and a body.
 * A body is the `Step`s that define objects in flash, an `Action` with its values, and then the `Step`s that fill
 * buffers and change what is held. Those come last because reading a value can start a collection.
 */
import { decodeText, encodeText } from "../frames.js";

export enum Request {
  tick,
  boot,
  detachPin,
  import,
  attachPin,
  serve,
  call,
  new,
  return,
  throw,
}

export enum Action {
  return,
  throw,
  call,
  spend,
}

export enum Step {
  end,
  object,
  prototype,
  property,
  accessor,
  bytes,
  write,
  forget,
  hold,
}

export enum Tag {
  undefined,
  null,
  false,
  true,
  integer,
  number,
  string,
  global,
  flash,
  standIn,
  loan,
  array,
  object,
  bytes,
  loanedFunction,
  bigint,
  symbol,
  map,
  date,
  standInFunction,
  flashString,
  name,
  builtIn,
  new,
  call,
}

export enum Shape {
  object,
  function,
  class,
}

export const NO_ID = 0xffffffff;
const NEVER = 2n ** 64n - 1n;

export class Reader {
  private offset = 0;

  constructor(private readonly buffer: Buffer) {}

  bytes(size: number): Buffer {
    return this.buffer.subarray(this.offset, (this.offset += size));
  }

  byte(): number {
    return this.buffer[this.offset++];
  }

  word(): number {
    return this.buffer.readUInt32LE((this.offset += 4) - 4);
  }

  number(): number {
    return this.bytes(8).readDoubleLE();
  }

  /** In ms, from microseconds. Infinity for never. */
  time(): number {
    const microseconds = this.bytes(8).readBigUInt64LE();
    return microseconds === NEVER ? Infinity : Number(microseconds) / 1000;
  }

  text(): string {
    return decodeText(this.bytes(this.buffer.indexOf(0, this.offset) + 1 - this.offset).subarray(0, -1));
  }

  /** A count, and that many items. */
  list<T>(item: () => T): T[] {
    return Array.from({ length: this.word() }, item);
  }
}

export class Writer {
  private buffer = Buffer.allocUnsafe(256);
  private size = 0;

  get written(): Buffer {
    return this.buffer.subarray(0, this.size);
  }

  bytes(bytes: Uint8Array): this {
    const start = this.claim(bytes.length);
    this.buffer.set(bytes, start);
    return this;
  }

  byte(byte: number | boolean): this {
    const start = this.claim(1);
    this.buffer[start] = Number(byte);
    return this;
  }

  word(word: number): this {
    const start = this.claim(4);
    this.buffer.writeUInt32LE(word >>> 0, start);
    return this;
  }

  number(number: number): this {
    const start = this.claim(8);
    this.buffer.writeDoubleLE(number, start);
    return this;
  }

  /** `ms` in microseconds, rounded up so that the board is never early. */
  time(ms: number): this {
    const start = this.claim(8);
    // Rounding to nanoseconds first keeps a whole number of microseconds whole.
    const microseconds = Math.ceil(Math.round(ms * 1e6) / 1000);
    this.buffer.writeBigUInt64LE(microseconds < 2 ** 63 ? BigInt.asUintN(64, BigInt(microseconds)) : NEVER, start);
    return this;
  }

  text(text: string): this {
    return this.bytes(encodeText(text));
  }

  /** A property of the board's global object, or one further down, as in `builtIn("Symbol", "iterator")`. */
  builtIn(...path: string[]): this {
    this.byte(Tag.builtIn).byte(path.length);
    for (const name of path) this.text(name);
    return this;
  }

  private claim(size: number): number {
    if (this.size + size > this.buffer.length) this.buffer = Buffer.concat([this.written], 2 * (this.size + size));
    return (this.size += size) - size;
  }
}
