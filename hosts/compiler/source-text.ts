/** The one place that reads users' text files. */
import { readFileSync, statSync } from "node:fs";
import { UserError } from "../user-error.js";

/** Far more than any chip's flash could hold as bytecode. */
const MAX_SOURCE_BYTES = 16 << 20;

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  // Source starts with an ASCII character, so UTF-16 without a mark has a zero in its first two bytes.
  if (first === 0 && second) return "utf-16be";
  return first && second === 0 ? "utf-16le" : "utf-8";
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark. Refuses a code page, which would be a guess. */
export function readSourceText(file: string, maxBytes = MAX_SOURCE_BYTES): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new UserError(`${file} is ${stats ? "not a file" : "not there"}. Check the path.`);
  if (stats.size > maxBytes)
    throw new UserError(`${file} is larger than the limit of ${maxBytes >> 20} MiB. Split it.`);
  const bytes = readFileSync(file);
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.startsWith("\0") || text[1] === "\0")
    throw new UserError(`${file} is not UTF-8 or UTF-16. Save it as UTF-8.`);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = text.slice(0, text.indexOf("\ufffd")).split("\n").length;
    throw new UserError(`${file}:${line}: this is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`);
  }
}
