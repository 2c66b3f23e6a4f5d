/** How the SDK's C reads what firmware passes it. */
import { isAnyArrayBuffer } from "node:util/types";
import { currentDevices } from "../devices/current.js";
import { readOnlyBuffer } from "../devices/resources.js";

export type ByteBuffer = ArrayBufferLike | ArrayBufferView;

/** NaN is 0, and a bigint or a symbol is a TypeError. */
export function toInteger(value: unknown): number {
  return (value as number) | 0;
}

/** A pin's bit in its bank. */
export function bitOf(pin: number): number {
  return 1 << (pin & 31);
}

/** A native throws when it lacks an argument, though not when one is undefined. */
export function requireArguments(call: string, needed: string, isGiven: boolean): void {
  if (!isGiven) throw new SyntaxError(`invalid index: ${call} needs ${needed}.`);
}

/** As `requireArguments` with a target. Without one, the lack is only noted. */
export function expectArguments(call: string, needed: string, isGiven: boolean): void {
  const wiring = currentDevices()?.wiring;
  if (wiring?.target) requireArguments(call, needed, isGiven);
  else if (!isGiven) wiring?.note(`${call} needs ${needed}. A board throws without it.`);
}

/** A view of the same memory. */
export function bytesOf(buffer: ByteBuffer): Uint8Array {
  const isWide = ((buffer as Uint8Array | undefined)?.BYTES_PER_ELEMENT ?? 1) > 1;
  if (ArrayBuffer.isView(buffer) && !isWide) return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength);
  if (isAnyArrayBuffer(buffer)) return new Uint8Array(buffer);
  throw new TypeError("invalid buffer: give an ArrayBuffer, a Uint8Array or a DataView.");
}

export function writableBytesOf(buffer: ByteBuffer): Uint8Array {
  const bytes = bytesOf(buffer);
  if (readOnlyBuffer(bytes.buffer))
    throw new TypeError("read-only buffer: give the resource's slice(), which is a copy.");
  return bytes;
}

/** The place that a read fills, and what it then returns: a new buffer for a count, and the count for a buffer. */
export function destinationOf(into: number | ByteBuffer): { bytes: Uint8Array; result: ArrayBuffer | number } {
  if (typeof into === "object" && into !== null) {
    const bytes = writableBytesOf(into);
    return { bytes, result: bytes.length };
  }
  const result = new ArrayBuffer(toInteger(into));
  return { bytes: new Uint8Array(result), result };
}

/** An iterator whose place an emulated board can keep, and which has `return`. */
export function* each(names: readonly string[]): Generator<string> {
  yield* names;
}
