/** The one place that reads users' text files. */
import { readFileSync, statSync } from "node:fs";
import { input } from "./inputs.js";
import { UserError } from "./user-error.js";
import { decodeDespiteComments, lineAt } from "./code-pages.js";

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

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark. A legacy code page is allowed only in comments. */
export function readSourceText(file: string, maxBytes = MAX_SOURCE_BYTES): string {
  const stats = statSync(input(file), { throwIfNoEntry: false });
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
    if (encoding === "utf-8") return decodeDespiteComments(file, bytes);
    const line = lineAt(text, text.indexOf("\ufffd"));
    throw new UserError(`${file}:${line}: this is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`);
  }
}

/** npm takes a package.json with an author in a legacy code page, and what is read from one here is ASCII. */
export function readPackageText(file: string): string {
  const bytes = readFileSync(input(file));
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

/** Its error names the file, and the line where the engine gives a position. */
export function parseJson(file: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(String(error));
    const line = position ? `:${lineAt(text, Number(position[1]))}` : "";
    throw new UserError(`${file}${line}: this is not valid JSON. ${(error as Error).message.replace(/\s+/g, " ")}`);
  }
}
