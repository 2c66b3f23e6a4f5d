/** The jest transform. */
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { needsPlan } from "../../compile/compiler.js";
import { withInlineMap } from "../../compile/debugging.js";
import { isCovered, type TransformOptions } from "../testing/preemptible.js";
import { readSourceText } from "../../project/source-text.js";
import { PACKAGE_ROOT, partOf } from "../../project/package-files.js";
import { isDependency } from "../../project/sdk-files.js";
import { TestCompiler } from "../testing/test-compiler.js";

interface JestOptions extends TransformOptions {
  readonly config?: { readonly rootDir: string; readonly roots: readonly string[] };
  readonly configString: string;
}

const tests = new TestCompiler();
const { compiler, preemptible } = tests;
let ownVersion: string | undefined;

/** Changes whenever the compiler or the kernel's declarations do. */
function versionOfXsRtos(): string {
  const hash = createHash("sha256").update(ts.version);
  for (const folder of [
    "dist/hosts/compile",
    "dist/hosts/tools/jest",
    "dist/hosts/tools/testing",
    "dist/hosts/project",
    "dist/src",
  ].map((each) => join(PACKAGE_ROOT, each))) {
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
  getCacheKey(text: string, file: string, jestOptions: JestOptions): string {
    const { config, configString, instrument, supportsStaticESM } = jestOptions;
    tests.root = config?.rootDir ?? tests.root;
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
      tests.isProjects(file) ? [...tests.resolverOf(file).manifest.modules.keys()] : [],
      options,
      preemptible.formOf(file, jestOptions),
      configString,
      instrument,
      isCovered(jestOptions),
      supportsStaticESM,
    ];
    return createHash("sha256").update(JSON.stringify(key)).digest("hex");
  },

  process(text: string, file: string, options: JestOptions): { code: string; map?: object } {
    tests.root = options.config?.rootDir ?? tests.root;
    const { code, map } = tests.compile(file, text, options);
    if (!map) return { code };
    // Jest takes a map as text too, but its coverage then ignores it.
    return { code: tests.isProjects(file) ? withInlineMap(code, map) : code, map: JSON.parse(map) };
  },
};
