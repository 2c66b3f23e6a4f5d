/** `atob` and `btoa`, on XS's own Base64. */

type Base64Bytes = Uint8Array & { toBase64(): string };
type Base64Class = typeof Uint8Array & { fromBase64(text: string): Uint8Array };

/** Each argument takes a slot of the stack, and an ESP8266's has 256. */
const ARGUMENTS = 16;

class InvalidCharacterError extends Error {
  override get name(): string {
    return "InvalidCharacterError";
  }
}

export function btoa(input: unknown): string {
  const text = String(input);
  const bytes = new Uint8Array(text.length) as Base64Bytes;
  let count = 0;
  for (const character of text) {
    const code = character.charCodeAt(0);
    if (code > 0xff) throw new InvalidCharacterError("btoa() takes only characters up to U+00FF.");
    bytes[count++] = code;
  }
  return bytes.toBase64();
}

export function atob(input: unknown): string {
  const digits = String(input);
  let bytes: Uint8Array;
  try {
    bytes = (Uint8Array as Base64Class).fromBase64(digits);
  } catch {
    throw new InvalidCharacterError("atob() takes only Base64.");
  }
  let text = "";
  for (let start = 0; start < bytes.length; start += ARGUMENTS)
    text += String.fromCharCode(...bytes.subarray(start, start + ARGUMENTS));
  return text;
}
