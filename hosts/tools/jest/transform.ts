/** The jest transform. */
import { statSync } from "node:fs";
import ts = require("typescript");
import { needsPlan } from "../../compile/compiler.js";
import { isDebugged, withInlineMap } from "../../compile/debugging.js";
import { factsOf } from "../../project/facts.js";
import { partOf } from "../../project/package-files.js";
import { isDependency } from "../../project/sdk-files.js";
import { type Adapter, adapterFor, type Mode } from "../testing/adapter.js";
import { hashOf, versionOf } from "../testing/generated.js";
import { readProject } from "../testing/read-project.js";

interface JestOptions {
  readonly config?: { readonly rootDir: string; readonly roots: readonly string[] };
  readonly configString: string;
  /** A new one for each test file. */
  readonly cacheFS?: object;
  readonly instrument: boolean;
  readonly collectCoverage?: boolean;
  readonly coverageProvider?: string;
  readonly supportsStaticESM: boolean;
}

// For setup.ts.
Reflect.set(globalThis, Symbol.for("xs-rtos.read-project"), readProject);

let compilerVersion: string | undefined;
let kernelVersion: string | undefined;
let lastTest: object | undefined;
/** What each file imports, for as long as one test file runs. */
const imported = new Map<string, string[]>();

function adapterOf({ config, cacheFS }: JestOptions): Adapter {
  const adapter = adapterFor(config?.rootDir ?? process.cwd());
  if (!cacheFS || cacheFS !== lastTest) {
    adapter.refresh(config?.roots ?? []);
    imported.clear();
  }
  lastTest = cacheFS;
  return adapter;
}

const modeOf = ({ supportsStaticESM, instrument, collectCoverage, coverageProvider }: JestOptions): Mode => ({
  format: supportsStaticESM ? "esm" : "cjs",
  isCovered: instrument || (collectCoverage === true && coverageProvider === "v8"),
});

/** What task code compiles to depends on types, so on these files. */
function typeSourcesOf(file: string, { compiler }: Adapter): string[] {
  const found = new Set([file]);
  for (const each of found) {
    if (each !== file && isDependency(each)) continue;
    if (!imported.has(each))
      imported.set(
        each,
        factsOf(each).imports.flatMap(({ specifier }) => compiler.resolve(specifier, each) ?? []),
      );
    for (const next of imported.get(each)!) if (!partOf(next)) found.add(next);
  }
  return [...found, ...compiler.projectOf(file).ambientFiles.filter((each) => !isDependency(each) && !partOf(each))];
}

export default {
  getCacheKey(text: string, file: string, options: JestOptions): string {
    const adapter = adapterOf(options);
    const treatment = adapter.treatmentOf(file, modeOf(options));
    const hasTasks = needsPlan(file, text);
    compilerVersion ??= ts.version + versionOf("hosts/compile", "hosts/project", "hosts/tools/testing");
    const typeSources = hasTasks ? typeSourcesOf(file, adapter) : [];
    return hashOf([
      compilerVersion,
      hasTasks && (kernelVersion ??= versionOf("src")),
      file,
      text,
      treatment,
      typeSources.map((each) => [each, statSync(each, { throwIfNoEntry: false })?.mtimeMs]),
      (hasTasks || treatment.isFirmware) && [...adapter.resolverOf(file).manifest.modules.keys()],
      adapter.compiler.projectOf(file).options,
      treatment.preemptible && isDebugged(),
      // Jest instruments the output, by its configuration, before it keeps it.
      options.instrument && options.configString,
    ]);
  },

  process(text: string, file: string, options: JestOptions): { code: string; map?: object } {
    const adapter = adapterOf(options);
    const { code, map } = adapter.compile(file, text, modeOf(options));
    if (!map) return { code };
    // Jest takes a map as text too, but its coverage then ignores it.
    return { code: adapter.isProjects(file) ? withInlineMap(code, map) : code, map: JSON.parse(map) };
  },
};
