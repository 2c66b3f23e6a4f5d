/**
 * The simulator's files need no compiler, only to be CommonJS for jest, and esbuild is far quicker at that. It is not
 * used for the kernel, which would run slower through the getters that it makes of exports.
 */
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Esbuild from "esbuild";

export function asCommonJs(file: string, text: string): { code: string; map: string } {
  const { transformSync }: typeof Esbuild = createRequire(import.meta.url)("esbuild");
  const meta = { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) };
  const { code, map } = transformSync(text, {
    loader: file.endsWith("ts") ? "ts" : "js",
    format: "cjs",
    target: "es2022",
    supported: { "dynamic-import": false },
    tsconfigRaw: {
      compilerOptions: { useDefineForClassFields: false, verbatimModuleSyntax: true, alwaysStrict: true },
    },
    define: { "import.meta": JSON.stringify(meta) },
    sourcefile: file,
    sourcemap: true,
  });
  return { code, map };
}
