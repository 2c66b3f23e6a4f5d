/** The jest transform. It compiles as the build does, except that type errors are left to tsc and the editor. */
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { Compiler, needsPlan } from "../compiler/compiler.js";
import { withoutNativeSyntax } from "../compiler/native-syntax.js";
import { Reach } from "../compiler/preemptible/reach.js";
import { type TransformOptions, UnderJest } from "../compiler/preemptible/under-jest.js";
import { readSourceText } from "../compiler/source-text.js";
import { PACKAGE_ROOT, partOf } from "../package-files.js";
import { projects } from "../resolver/projects.js";
import { isDependency } from "../resolver/sdk-files.js";
import { commonJsTransformers } from "./common-js.js";
import { isEsModule, isTestFile, withLoadingInMain, withModdableNames } from "./firmware-modules.js";
import { reloadable } from "./reloading.js";

interface JestOptions extends TransformOptions {
  readonly config?: { readonly rootDir: string; readonly roots: readonly string[] };
  readonly configString: string;
}

let root = process.cwd();
const compiler = new Compiler((file) => projects.resolverOf(file, root));
const preemptible = new UnderJest(new Reach(compiler, (file) => projects.resolverOf(file, root)));
let ownVersion: string | undefined;

/** Changes whenever the compiler or the kernel's declarations do. */
function versionOfXsRtos(): string {
  const hash = createHash("sha256").update(ts.version);
  for (const folder of ["dist/hosts/compiler", "dist/hosts/jest", "dist/hosts/resolver", "dist/src"].map((each) =>
    join(PACKAGE_ROOT, each),
  )) {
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

const isPackage = (file: string): boolean =>
  isDependency(file) && !partOf(file) && !projects.resolverOf(file, root).nameOf(file);

function compileFile(
  asUtf8: string,
  file: string,
  { config, supportsStaticESM }: JestOptions,
): { code: string; map?: string } {
  root = config?.rootDir ?? root;
  const runsAsItIs =
    isDependency(file) &&
    !needsPlan(file, asUtf8) &&
    (supportsStaticESM ? file.endsWith("js") : !isEsModule(file, asUtf8));
  if (runsAsItIs) return { code: asUtf8 };
  const text = isTestFile(file) ? readSourceText(file) : withoutNativeSyntax(readSourceText(file));
  const commonJs = supportsStaticESM ? {} : ({ format: "cjs", transformers: commonJsTransformers(file) } as const);
  const { code, map } = compiler.compile(file, text, { typeCheck: false, ...commonJs });
  if (isPackage(file) || partOf(file) || isTestFile(file)) return { code, map };
  const renamed = withModdableNames(code, file, projects.resolverOf(file, root));
  return { code: supportsStaticESM ? renamed : reloadable(withLoadingInMain(renamed, file, text)), map };
}

export default {
  getCacheKey(text: string, file: string, jestOptions: JestOptions): string {
    const { config, configString, instrument, supportsStaticESM } = jestOptions;
    root = config?.rootDir ?? root;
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
      isPackage(file) || partOf(file) ? [] : [...projects.resolverOf(file, root).manifest.modules.keys()],
      options,
      preemptible.formOf(file, jestOptions),
      configString,
      instrument,
      supportsStaticESM,
    ];
    return createHash("sha256").update(JSON.stringify(key)).digest("hex");
  },

  process(text: string, file: string, options: JestOptions): { code: string; map?: object } {
    const { code, map } = preemptible.finish(file, compileFile(text, file, options), options);
    // Jest takes a map as text too, but its coverage then ignores it.
    return { code, map: map && JSON.parse(map) };
  },
};
