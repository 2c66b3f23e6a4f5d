/** `TextEncoder` and `TextDecoder`, for UTF-8. The SDK's "text/decoder" takes some malformed input for text. */
import { strictTextOf, textOf, unfinishedLength, utf8Of } from "../../src/bytes/utf8.js";

export class TextEncoder {
  get encoding(): string {
    return "utf-8";
  }

  encode(text: unknown = ""): Uint8Array {
    return utf8Of(String(text));
  }

  encodeInto(text: string, bytes: Uint8Array): { read: number; written: number } {
    // No more characters fit than bytes. A pair that this cuts in two would not have fitted.
    const encoded = utf8Of(text.slice(0, bytes.length));
    const room = encoded.subarray(0, bytes.length);
    const whole = room.subarray(0, room.length - unfinishedLength(room));
    bytes.set(whole);
    return { read: textOf(whole).length, written: whole.length };
  }
}

export class TextDecoder {
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  #hasBegun = false;
  /** The start of a character, from the end of the last piece of a stream. */
  #unfinished: Uint8Array | undefined;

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
    let bytes = ArrayBuffer.isView(input)
      ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
      : new Uint8Array(input);
    if (this.#unfinished) bytes = joined(this.#unfinished, bytes);
    const end = options?.stream ? bytes.length - unfinishedLength(bytes) : bytes.length;
    const hasMark = !this.#hasBegun && !this.ignoreBOM && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    const text = (this.fatal ? strictTextOf : textOf)(bytes.subarray(hasMark ? 3 : 0, end));
    const goesOn = Boolean(options?.stream) && text !== undefined;
    this.#hasBegun = goesOn && (this.#hasBegun || end > 0);
    this.#unfinished = goesOn && end < bytes.length ? bytes.slice(end) : undefined;
    if (text === undefined) throw new TypeError("The data is not valid UTF-8.");
    return text;
  }
}

function joined(first: Uint8Array, second: Uint8Array): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(first.length + second.length);
  bytes.set(first);
  bytes.set(second, first.length);
  return bytes;
}
