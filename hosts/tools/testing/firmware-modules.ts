/** What the transform does to a compiled file of the firmware, so that jest loads it as a board would. */
import { isBuiltin } from "node:module";
import ts from "typescript";
import { CompileError, diagnosticAt, formatDiagnostics } from "../../compile/diagnostics.js";
import type { Resolver } from "../../project/resolver.js";

const IMPORTED_NAME = /(?<=\b(?:require\(|from |import[ (])["'])\w+(?=["'])/g;

export const isTestFile = (file: string): boolean => /[\\/]__tests__[\\/]|\.(test|spec)\.[cm]?[jt]s$/.test(file);

const parse = (file: string, text: string): ts.SourceFile =>
  ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);

export function isEsModule(file: string, text: string): boolean {
  if (file.endsWith(".cjs")) return false;
  return (
    !file.endsWith(".js") || (/(^|[;}])\s*(import|export)\b/m.test(text) && ts.isExternalModule(parse(file, text)))
  );
}

/** Jest would give Node's `net`, `http`, `url` or `dns` without asking its resolver. */
export function withModdableNames(code: string, file: string, resolver: Resolver): string {
  const isModdables = (name: string): boolean =>
    resolver.listed(name, file) !== undefined ||
    (code.includes("xs-rtos") && resolver.unlisted(name, file).kind === "simulated");
  return code.replace(IMPORTED_NAME, (name) => (isBuiltin(name) && isModdables(name) ? `moddable:${name}` : name));
}

function topLevelAwait(node: ts.Node): ts.Node | undefined {
  if (ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && node.awaitModifier)) return node;
  return ts.isFunctionLike(node) ? undefined : ts.forEachChild(node, topLevelAwait);
}

/** CommonJS cannot wait. So a main file that does is given a `main` that loads it, as in a bundle. */
export function withLoadingInMain(code: string, file: string, text: string): string {
  const waits = /\bawait\b/.test(text) ? topLevelAwait(parse(file, text)) : undefined;
  if (!waits) return code;
  if (/\bexports\.(?!default\b)\w+ = /.test(code)) {
    const problem =
      "Under jest, only a file whose one export is main can have a top-level await. Move it into a function.";
    throw new CompileError(formatDiagnostics([diagnosticAt(waits, problem)]));
  }
  const start =
    '"use strict"; exports.__esModule = true; exports.default = async function main() { const exports = {};';
  return `${start}${code}\nreturn exports.default?.(); };`;
}
