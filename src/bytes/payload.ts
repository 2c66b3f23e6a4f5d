/** What firmware hands to a driver, as bytes, and back as text. XS has its own calls for UTF-8. */
import { refuse } from "../core/checks.js";

/** A string is sent as UTF-8. */
export type Payload = string | ArrayBuffer | ArrayBufferView;

/** A view of the same memory, unless it is a string. */
export function bytesOf(subject: string, name: string, payload: Payload): Uint8Array {
  if (typeof payload === "string") {
    return new Uint8Array((ArrayBuffer as unknown as { fromString(text: string): ArrayBuffer }).fromString(payload));
  }
  if (ArrayBuffer.isView(payload)) return new Uint8Array(payload.buffer, payload.byteOffset, payload.byteLength);
  if (typeof payload?.byteLength !== "number") refuse(subject, name, "a string, a buffer or a typed array", payload);
  return new Uint8Array(payload);
}

/** `bytes` must span its whole buffer. */
export function textOf(bytes: Uint8Array): string {
  return (String as unknown as { fromArrayBuffer(buffer: ArrayBufferLike): string }).fromArrayBuffer(bytes.buffer);
}
