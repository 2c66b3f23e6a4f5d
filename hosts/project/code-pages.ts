/**
 * Sources in a legacy code page. Nothing in such a file says which one, so its bytes beyond ASCII can be allowed only
 * where their meaning does not matter: in comments.
 */
import { createRequire } from "node:module";
import type TypeScript from "typescript";
import { UserError } from "./user-error.js";

/** Stands for the bytes that are not UTF-8. No decoder gives a lone surrogate, so it is never the file's own. */
const UNKNOWN = "\ud800";
const EACH_UNKNOWN = /\ud800/gu;
const REPLACEMENT = "\ufffd";
const COMMENT = /^#!.*|\/\/.*|\/\*[^]*?\*\//g;

export const lineAt = (text: string, position: number): number => text.slice(0, position).split(/\r\n?|\n/).length;

/** For bytes that are not all UTF-8. Those in comments become question marks, and any other is refused. */
export function decodeDespiteComments(file: string, bytes: Buffer): string {
  const text = decodeMarkingUnknown(bytes);
  const code = withPlainLiterals(file, text).replace(COMMENT, (comment) => " ".repeat(comment.length));
  const position = code.search(EACH_UNKNOWN);
  if (position < 0) return text.replace(EACH_UNKNOWN, "?");
  const line = lineAt(text, position);
  const lines = text.split(/\r\n?|\n/);
  const shown = lines[line - 1].replace(EACH_UNKNOWN, REPLACEMENT).trim().slice(0, 200);
  throw new UserError(
    `${file}:${line}: this is not valid UTF-8, and outside a comment its code page would be a guess. ` +
      `Save the file as UTF-8.\n    ${shown.replace(/\p{Cc}/gu, " ")}`,
  );
}

function decodeMarkingUnknown(bytes: Buffer): string {
  const pieces = bytes.toString("latin1").split(Buffer.from(REPLACEMENT).toString("latin1"));
  const decode = (piece: string): string => Buffer.from(piece, "latin1").toString().replaceAll(REPLACEMENT, UNKNOWN);
  return pieces
    .map(decode)
    .join(REPLACEMENT)
    .replace(/^\ufeff/, "");
}

/** Takes the slashes out of strings, templates and regular expressions, which only a parser can find. */
function withPlainLiterals(file: string, text: string): string {
  // Loaded late: the simulator and --help read files too, and would otherwise wait for it.
  const ts: typeof TypeScript = createRequire(import.meta.url)("typescript");
  const source = ts.createSourceFile(file, text.replace(EACH_UNKNOWN, "x"), ts.ScriptTarget.Latest);
  const units = text.split("");
  const pending: TypeScript.Node[] = [source];
  for (const node of pending) {
    ts.forEachChild(node, (child) => void pending.push(child));
    if (!ts.isLiteralExpression(node) && !ts.isTemplateLiteralToken(node)) continue;
    for (let at = node.getStart(source); at < node.end; at++) if (units[at] === "/") units[at] = " ";
  }
  return units.join("");
}
