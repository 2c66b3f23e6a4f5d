/** `atob` and `btoa`. */

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

class InvalidCharacterError extends Error {
  override get name(): string {
    return "InvalidCharacterError";
  }
}

export function btoa(input: unknown): string {
  let text = "";
  let bits = 0;
  let count = 0;
  for (const character of String(input)) {
    const byte = character.charCodeAt(0);
    if (byte > 0xff) throw new InvalidCharacterError("btoa() takes only characters up to U+00FF.");
    bits = ((bits << 8) | byte) & 0xffff;
    for (count += 8; count >= 6; count -= 6) text += DIGITS[(bits >> (count - 6)) & 0x3f];
  }
  return count > 0 ? text + DIGITS[(bits << (6 - count)) & 0x3f] + (count === 2 ? "==" : "=") : text;
}

export function atob(input: unknown): string {
  let text = "";
  let bits = 0;
  let count = 0;
  let padding = 0;
  let isValid = true;
  for (const character of String(input)) {
    if (" \t\n\f\r".includes(character)) continue;
    if (character === "=") {
      padding++;
      continue;
    }
    const digit = DIGITS.indexOf(character);
    isValid &&= digit >= 0 && padding === 0;
    bits = ((bits << 6) | digit) & 0xffff;
    count += 6;
    if (count >= 8) text += String.fromCharCode((bits >> (count -= 8)) & 0xff);
  }
  // Each "=" stands for two bits that are left over.
  if (isValid && count < 6 && (padding === 0 || padding * 2 === count)) return text;
  throw new InvalidCharacterError("atob() takes only Base64.");
}
