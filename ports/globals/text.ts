/**
 * `TextEncoder` and `TextDecoder`, for UTF-8. Decoding is written out, because XS's own refuses what is malformed, and
 * the SDK's "text/decoder" takes some of it for text.
 */

type XsArrayBuffer = typeof ArrayBuffer & { fromString(text: string): ArrayBuffer };
type XsString = string & { toWellFormed(): string };

const REPLACEMENT = 0xfffd;
const BYTE_ORDER_MARK = 0xfeff;

const sizeOf = (code: number): number => (code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4);

function codeOf(character: string): number {
  const code = character.codePointAt(0)!;
  return code >= 0xd800 && code <= 0xdfff ? REPLACEMENT : code;
}

export class TextEncoder {
  get encoding(): string {
    return "utf-8";
  }

  encode(text: unknown = ""): Uint8Array {
    return new Uint8Array((ArrayBuffer as XsArrayBuffer).fromString((String(text) as XsString).toWellFormed()));
  }

  encodeInto(text: string, bytes: Uint8Array): { read: number; written: number } {
    let read = 0;
    let written = 0;
    for (const character of text) {
      const code = codeOf(character);
      const size = sizeOf(code);
      if (written + size > bytes.length) break;
      bytes[written++] = size === 1 ? code : (0xf00 >> size) | (code >> (6 * size - 6));
      for (let shift = 6 * size - 12; shift >= 0; shift -= 6) bytes[written++] = 0x80 | ((code >> shift) & 0x3f);
      read += character.length;
    }
    return { read, written };
  }
}

export class TextDecoder {
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  #hasBegun = false;
  /** The character that is being read, how many bytes it lacks, and the range that the next must be in. */
  #code = 0;
  #lacks = 0;
  #lowest = 0x80;
  #highest = 0xbf;

  constructor(label = "utf-8", options: { fatal?: boolean; ignoreBOM?: boolean } = {}) {
    if (!["utf-8", "utf8", "unicode-1-1-utf-8"].includes(label.trim().toLowerCase()))
      throw new RangeError(`A board's TextDecoder reads only UTF-8, not ${label}.`);
    this.fatal = Boolean(options.fatal);
    this.ignoreBOM = Boolean(options.ignoreBOM);
  }

  get encoding(): string {
    return "utf-8";
  }

  decode(input: ArrayBufferLike | ArrayBufferView = new ArrayBuffer(0), options?: { stream?: boolean }): string {
    if (typeof input?.byteLength !== "number") throw new TypeError("decode() takes a buffer or a view of one.");
    const bytes = ArrayBuffer.isView(input)
      ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
      : new Uint8Array(input);
    let text = "";
    for (let index = 0; index < bytes.length; index++) text += this.#take(bytes[index]);
    if (options?.stream) return text;
    if (this.#lacks > 0) text += this.#malformed();
    this.#hasBegun = false;
    return text;
  }

  #take(byte: number): string {
    if (this.#lacks > 0) {
      if (byte < this.#lowest || byte > this.#highest) return this.#malformed() + this.#take(byte);
      this.#code = (this.#code << 6) | (byte & 0x3f);
      this.#lowest = 0x80;
      this.#highest = 0xbf;
      return --this.#lacks > 0 ? "" : this.#character(this.#code);
    }
    if (byte < 0x80) return this.#character(byte);
    if (byte < 0xc2 || byte > 0xf4) return this.#malformed();
    this.#lacks = byte < 0xe0 ? 1 : byte < 0xf0 ? 2 : 3;
    this.#code = byte & (0x3f >> this.#lacks);
    // These bounds rule out forms that are too long, surrogates, and codes past the last.
    this.#lowest = byte === 0xe0 ? 0xa0 : byte === 0xf0 ? 0x90 : 0x80;
    this.#highest = byte === 0xed ? 0x9f : byte === 0xf4 ? 0x8f : 0xbf;
    return "";
  }

  #character(code: number): string {
    const isMark = code === BYTE_ORDER_MARK && !this.#hasBegun && !this.ignoreBOM;
    this.#hasBegun = true;
    return isMark ? "" : String.fromCodePoint(code);
  }

  #malformed(): string {
    this.#lacks = 0;
    if (!this.fatal) return this.#character(REPLACEMENT);
    this.#hasBegun = false;
    throw new TypeError("The data is not valid UTF-8.");
  }
}
