/** The one place that reads users' text files. */
import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import type TS from "typescript";
import { input } from "./inputs.js";
import { isDependency } from "./sdk-files.js";
import { loadTypeScript, ts } from "./typescript.js";
import { UserError } from "./user-error.js";

/** The name of a file of JavaScript or TypeScript. */
export const SCRIPT = /\.[cm]?[jt]s$/;
/** The same, less files of declarations. */
export const SOURCE = /(?<!\.d)\.[cm]?[jt]s$/;

/** Far more than any chip's flash could hold as bytecode. */
const MAX_SOURCE_BYTES = 16 << 20;

/** What a decoder leaves in place of bytes that it cannot read. */
const REPLACEMENT = "\ufffd";
const LINE_BREAK = /\r\n?|\n/;

const lineAt = (text: string, position: number): number => text.slice(0, position).split(LINE_BREAK).length;

/** UTF-8, or UTF-16 with a byte-order mark. Other bytes are allowed only in comments. */
export function readSourceText(file: string, maxBytes = MAX_SOURCE_BYTES): string {
  const stats = statSync(input(file), { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new UserError(`${file} is ${stats ? "not a file" : "not there"}. Check the path.`);
  if (stats.size > maxBytes)
    throw new UserError(`${file} is larger than the limit of ${maxBytes >> 20} MiB. Split it.`);
  loadTypeScript();
  const text = ts.sys.readFile(file);
  if (text === undefined) throw new UserError(`${file} cannot be read. Check its permissions.`);
  if (text.slice(0, 2).includes("\0"))
    throw new UserError(`${file} is neither UTF-8 nor UTF-16 with a byte-order mark. Save it as UTF-8.`);
  // A package that decodes text may mean the character itself, and its user cannot rewrite it.
  if (text.includes(REPLACEMENT) && !(isDependency(file) && isUtf8(readFileSync(file))))
    refuseOutsideComments(file, text);
  return text;
}

function refuseOutsideComments(file: string, text: string): void {
  // As a letter, the character is always part of a comment or of one token.
  const source = ts.createSourceFile(file, text.replaceAll(REPLACEMENT, "x"), ts.ScriptTarget.Latest);
  const find = (node: TS.Node): number | undefined => {
    if (!ts.isToken(node)) return node.forEachChild(find);
    const offset = text.slice(node.getStart(source), node.end).indexOf(REPLACEMENT);
    return offset < 0 ? undefined : lineAt(text, node.getStart(source) + offset);
  };
  const line = find(source);
  if (!line) return;
  const whole = text.split(LINE_BREAK)[line - 1].trim();
  const shown = whole.slice(0, 200).replace(/\p{Cc}/gu, " ");
  throw new UserError(
    `${file}:${line}: this is not valid UTF-8, or once was not, and a character is lost. ` +
      `Type it again and save the file as UTF-8, or write \\uFFFD if that is what you mean.\n    ${shown}`,
  );
}

/** As npm reads a package.json: as UTF-8, whatever its author's name is in. */
export function readPackageText(file: string): string {
  return new TextDecoder().decode(readFileSync(input(file)));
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
