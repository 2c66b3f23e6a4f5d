/** The jest transform. It compiles as the build does, except that type errors are left to tsc and the editor. */
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { Compiler, isDependency, needsPlan } from "../compiler/compiler.js";
import { readSourceText } from "../compiler/source-text.js";
import { PACKAGE_ROOT, partOf } from "../package-files.js";
import { commonJsTransformers } from "./common-js.js";

interface JestOptions {
  readonly configString: string;
  readonly instrument: boolean;
  readonly supportsStaticESM: boolean;
}

const compiler = new Compiler();
let ownVersion: string | undefined;

/** Changes whenever the compiler or the kernel's declarations do. */
function versionOfXsRtos(): string {
  const hash = createHash("sha256").update(ts.version);
  for (const folder of ["dist/hosts/compiler", "dist/hosts/jest", "dist/src"].map((each) => join(PACKAGE_ROOT, each))) {
    for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort()) {
      if (/\.[cm]?[jt]s$/.test(name)) hash.update(readFileSync(join(folder, name)));
    }
  }
  return hash.digest("hex");
}

/** What a file compiles to depends on the types that it imports, so those files are part of its cache key. */
function withImports(file: string, found = new Set<string>()): Set<string> {
  if (found.has(file) || partOf(file)) return found;
  found.add(file);
  if (isDependency(file)) return found;
  for (const { fileName } of ts.preProcessFile(readSourceText(file)).importedFiles) {
    const imported = compiler.resolve(fileName, file);
    if (imported) withImports(imported, found);
  }
  return found;
}

export default {
  getCacheKey(text: string, file: string, { configString, instrument, supportsStaticESM }: JestOptions): string {
    const { options, ambientFiles } = compiler.projectOf(file);
    const typeSources = needsPlan(file, text)
      ? [...withImports(file), ...ambientFiles.filter((each) => !isDependency(each))]
      : [];
    const inputs = typeSources.map((each) => [each, statSync(each, { throwIfNoEntry: false })?.mtimeMs]);
    const key = [
      (ownVersion ??= versionOfXsRtos()),
      file,
      text,
      inputs,
      options,
      configString,
      instrument,
      supportsStaticESM,
    ];
    return createHash("sha256").update(JSON.stringify(key)).digest("hex");
  },

  process(_text: string, file: string, { supportsStaticESM }: JestOptions): { code: string; map: string } {
    // Jest reads every file as UTF-8.
    const text = readSourceText(file);
    if (supportsStaticESM) return compiler.compile(file, text, { typeCheck: false });
    return compiler.compile(file, text, { typeCheck: false, format: "cjs", transformers: commonJsTransformers(file) });
  },
};
