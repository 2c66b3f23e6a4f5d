/** The module that stands between a firmware and a pre-bundled file. It has only the exports that are wanted. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type * as Lexer from "cjs-module-lexer";

export interface Entry {
  readonly file: string;
  /** What is imported from it, with "*" for all. */
  readonly names: readonly string[];
  /** Whether a CommonJS file's names must be exports, which costs a variable each. Only a test's own imports need that. */
  readonly isForTests?: boolean;
}

/** The export that holds a CommonJS file's `module.exports`. Its properties serve for any name that is not exported. */
export const MODULE_EXPORTS = "$moduleExports";

const RESERVED = ["default", "__esModule"];

/** Undefined for an ES module, which the lexer refuses. Like Node, it follows `module.exports = require(…)`. */
function commonJsExportsOf(file: string, seen = new Set<string>()): string[] | undefined {
  if (/\.(json|m[jt]s|ts)$/.test(file) || seen.has(file)) return undefined;
  seen.add(file);
  const { parse }: typeof Lexer = createRequire(import.meta.url)("cjs-module-lexer");
  const found = attempt(() => parse(readFileSync(file, "utf8")));
  const exportsOf = (name: string): string[] =>
    attempt(() => commonJsExportsOf(createRequire(file).resolve(name), seen)) ?? [];
  return found && [...found.exports, ...found.reexports.flatMap(exportsOf)];
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const quoted = (text: string): string => JSON.stringify(text);

export function stubFor({ file, names, isForTests }: Entry): string {
  const from = quoted(file);
  const isWhole = names.includes("*");
  const named = names.filter((name) => name !== "*");
  const found = commonJsExportsOf(file);
  if (!found) {
    const listed = [...new Set([...named, ...(isWhole ? ["default"] : [])])].map(quoted);
    return `import ${from}; export { ${listed} } from ${from}; ${isWhole ? `export * from ${from};` : ""}`;
  }
  const copied = isForTests ? [...new Set([...named, ...found])].filter((name) => !RESERVED.includes(name)) : [];
  return [
    `const all = require(${from}); export { all as ${quoted(MODULE_EXPORTS)} };`,
    isWhole || named.includes("default")
      ? 'export default all?.__esModule && "default" in all ? all.default : all;'
      : "",
    ...copied.map((name, i) => `const copy${i} = all?.[${quoted(name)}]; export { copy${i} as ${quoted(name)} };`),
  ].join("\n");
}

/** esbuild makes a function of an ES module that anything requires, and calls it at each import. These lines it drops. */
export function madeLazy(files: readonly string[]): string {
  return files.map((file, i) => `\nconst unused${i} = () => require(${quoted(file)});`).join("");
}
