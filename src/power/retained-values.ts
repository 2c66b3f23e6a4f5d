/**
 * Values as bytes, in format 1 of retained memory. Each starts with a tag of one byte, and numbers are little-endian. A
 * natural takes 7 bits a byte, lowest first, with the top bit set on all but its last byte. A text is a natural for its
 * length, and one for each UTF-16 unit.
 */
import { utf8Of } from "../bytes/utf8.js";

const UNDEFINED = 0;
const NULL = 1;
const FALSE = 2;
const TRUE = 3;
/** A natural of up to 32 bits follows each of these two. */
const NATURAL = 4;
const NEGATIVE = 5;
/** For a number that 4 bytes hold exactly. */
const FLOAT32 = 6;
const FLOAT64 = 7;
/** A text follows. */
const STRING = 8;
/** A natural for its length follows, and its items. */
const ARRAY = 9;
/** A natural for its size follows, and each key and value. A key is 0 and a text the first time, and then its number. */
const OBJECT = 10;
/** Tags from here stand for a typed array, by its place in `TYPED_ARRAYS`. Its length and its bytes follow. */
const TYPED = 11;
/** Tags from here stand for the whole numbers from 0. */
const SMALL = 32;

const TYPED_ARRAYS = /* @__PURE__ */ Object.freeze([
  "Uint8Array",
  "Int8Array",
  "Uint16Array",
  "Int16Array",
  "Uint32Array",
  "Int32Array",
  "Float32Array",
  "Float64Array",
]);

/** They are named one by one, or Moddable's linker would strip those that the firmware does not name. */
function typedArrayKinds() {
  return [Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array];
}

/** XS's stack is small, and a value that holds itself has no end. */
const MAX_DEPTH = 6;

/** XS counts from the start of a string to find each of its characters, so a longer one is not walked. */
const SHORT_TEXT = 12;

export type Fields = Record<string, unknown>;

/** An assignment would not take "__proto__", or on XS "toString", for a key like any other. */
export function put(fields: Fields, key: string, value: unknown): void {
  Object.defineProperty(fields, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Throws as `Writer.root` does. */
export function encoded(value: unknown): Uint8Array {
  const measure = new Writer(new Uint8Array(0));
  measure.root(value);
  const writer = new Writer(new Uint8Array(measure.length));
  writer.root(value);
  return writer.bytes;
}

export function copyOf<T>(value: T): T {
  return new Reader(encoded(value)).value() as T;
}

export function isPlainObject(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // By depth, not by identity: under jest, JSON.parse and structuredClone can give another realm's objects.
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

function typedArrayIndex(value: unknown): number {
  if (!ArrayBuffer.isView(value)) return -1;
  return TYPED_ARRAYS.indexOf((value as Uint8Array)[Symbol.toStringTag]);
}

/**
 * The keys and types of a value, as text that does not depend on the order of the keys. A value that cannot be written
 * never has the shape of one that can.
 */
export function shapeOf(value: unknown, depth = 0): string {
  if (typeof value !== "object") return typeof value;
  if (value === null) return "null";
  if (depth === MAX_DEPTH) return "?";
  if (Array.isArray(value)) return `[${value.map((item) => shapeOf(item, depth + 1)).join()}]`;
  if (ArrayBuffer.isView(value)) return `${typedArrayIndex(value)}:${value.byteLength}`;
  if (!isPlainObject(value)) return "?";
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${shapeOf(value[key], depth + 1)}`).join()}}`;
}

/** Counts on past the end of its bytes, so that a refusal can say how many were needed. */
export class Writer {
  length = 0;
  private keys: string[] = [];

  constructor(readonly bytes: Uint8Array) {}

  byte(value: number): void {
    this.bytes[this.length++] = value;
  }

  natural(value: number): void {
    const { bytes } = this;
    let { length } = this;
    for (; value > 127; value >>>= 7) bytes[length++] = value | 128;
    bytes[length] = value;
    this.length = length + 1;
  }

  /** Halves a long text until each part is ASCII or short. Not by recursion: a fault's hook may save on a deep stack. */
  text(value: string): void {
    this.natural(value.length);
    for (let part: string | undefined = value, later: string[] | undefined; part; part = later?.pop()) {
      const length: number = part.length;
      if (length > SHORT_TEXT) {
        const bytes = utf8Of(part);
        if (bytes.length === length) this.raw(bytes);
        else (later ??= []).push(part.slice(length >> 1), part.slice(0, length >> 1));
        continue;
      }
      for (let index = 0; index < length; index++) {
        const unit = part.charCodeAt(index);
        // Every boot writes every key, and calls are dear on XS.
        if (unit < 128) this.bytes[this.length++] = unit;
        else this.natural(unit);
      }
    }
  }

  raw(view: ArrayBufferView): void {
    const fits = this.length + view.byteLength <= this.bytes.length;
    if (fits) this.bytes.set(new Uint8Array(view.buffer, view.byteOffset, view.byteLength), this.length);
    this.length += view.byteLength;
  }

  /** Throws the rest of a sentence about `value`, if it cannot be written. */
  root(value: unknown): void {
    this.keys = [];
    this.value(value, "", 0);
  }

  /** `key` is the nearest, for errors. */
  private value(value: unknown, key: string, depth: number): void {
    if (typeof value === "number") return this.number(value);
    if (value === undefined || value === null) return this.byte(value === null ? NULL : UNDEFINED);
    if (typeof value === "boolean") return this.byte(value ? TRUE : FALSE);
    if (typeof value === "string") {
      this.byte(STRING);
      return this.text(value);
    }
    if (depth === MAX_DEPTH) throw `is nested more than ${MAX_DEPTH} deep at "${key}". Flatten it`;
    if (Array.isArray(value)) {
      this.byte(ARRAY);
      this.natural(value.length);
      for (let index = 0; index < value.length; index++) this.value(value[index], key, depth + 1);
    } else if (isPlainObject(value)) {
      const keys = Object.keys(value);
      this.bytes[this.length++] = OBJECT;
      this.natural(keys.length);
      for (let index = 0; index < keys.length; index++) {
        const name = keys[index];
        const field = value[name];
        this.key(name);
        if (typeof field === "number") this.number(field);
        else this.value(field, name, depth + 1);
      }
    } else {
      const index = typedArrayIndex(value);
      if (index < 0) {
        throw (
          `has a value at "${key}" that cannot be kept. ` +
          "Use numbers, strings, booleans, null, arrays, typed arrays and plain objects"
        );
      }
      this.byte(TYPED + index);
      this.natural((value as Uint8Array).length);
      this.raw(value as Uint8Array);
    }
  }

  private key(key: string): void {
    const number = this.keys.indexOf(key) + 1;
    this.natural(number);
    if (number > 0) return;
    this.keys.push(key);
    this.text(key);
  }

  private number(value: number): void {
    if (value === value >>> 0 && (value > 0 || Object.is(value, 0))) {
      const isSmall = value < 256 - SMALL;
      this.bytes[this.length++] = isSmall ? SMALL + value : NATURAL;
      if (!isSmall) this.natural(value);
    } else if (value < 0 && -value === -value >>> 0) {
      this.byte(NEGATIVE);
      this.natural(-value);
    } else {
      const isShort = Math.fround(value) === value;
      this.byte(isShort ? FLOAT32 : FLOAT64);
      this.raw(isShort ? Float32Array.of(value) : Float64Array.of(value));
    }
  }
}

/** Reads what a `Writer` wrote, and the checksum has vouched for. */
export class Reader {
  private keys: string[] = [];

  constructor(
    /** All of its buffer. */
    private readonly bytes: Uint8Array,
    public offset = 0,
  ) {}

  natural(): number {
    if (this.bytes[this.offset] < 128) return this.bytes[this.offset++];
    let byte = this.bytes[this.offset++];
    if (byte < 128) return byte;
    let value = byte & 127;
    for (let shift = 7; byte > 127; shift += 7) value |= ((byte = this.bytes[this.offset++]) & 127) << shift;
    return value >>> 0;
  }

  text(): string {
    let text = "";
    for (let left = this.natural(); left > 0; left--) text += String.fromCharCode(this.natural());
    return text;
  }

  /** A copy, which is aligned. */
  raw(length: number): Uint8Array<ArrayBuffer> {
    // A buffer's `slice` copies at once, and a typed array's on XS one element at a time.
    return new Uint8Array((this.bytes.buffer as ArrayBuffer).slice(this.offset, (this.offset += length)));
  }

  value(): unknown {
    const tag = this.bytes[this.offset++];
    if (tag >= SMALL) return tag - SMALL;
    // XS tries the cases in turn, so the commonest come first.
    switch (tag) {
      case NATURAL:
        return this.natural();
      case OBJECT:
        return this.fields();
      case UNDEFINED:
        return undefined;
      case NULL:
        return null;
      case FALSE:
      case TRUE:
        return tag === TRUE;
      case NEGATIVE:
        return -this.natural();
      case FLOAT32:
        return new Float32Array(this.raw(4).buffer)[0];
      case FLOAT64:
        return new Float64Array(this.raw(8).buffer)[0];
      case STRING:
        return this.text();
      case ARRAY: {
        const items = [];
        for (let left = this.natural(); left > 0; left--) items.push(this.value());
        return items;
      }
      default: {
        const kind = typedArrayKinds()[tag - TYPED];
        return new kind(this.raw(this.natural() * kind.BYTES_PER_ELEMENT).buffer);
      }
    }
  }

  private fields(): Fields {
    const fields: Fields = {};
    for (let left = this.natural(); left > 0; left--) {
      const key = this.keys[(this.natural() || this.keys.push(this.text())) - 1];
      const value = this.value();
      if (key in fields) put(fields, key, value);
      else fields[key] = value;
    }
    return fields;
  }
}
