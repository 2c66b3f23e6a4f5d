/** Has rollup compile each module, and supplies what the compiler's output imports. */
import { existsSync, readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { eachMapping, TraceMap } from "@jridgewell/trace-mapping";
import type { Plugin } from "rollup";
import { type CompiledModule, compileModule, compilerOf, type Profile } from "../compile/compile-module.js";
import { Reach } from "../compile/preemptible/reach.js";
import { ON_FIBERS } from "../compile/preemptible/rewrite.js";
import { INSTALLER, installerCode } from "../compile/xs/installers.js";
import { type Verdict, verdictOn } from "../compile/xs/verdict.js";
import { builtFile, DEVICE_ENTRIES, partOf } from "../project/package-files.js";
import { readSourceText, SCRIPT } from "../project/source-text.js";
import { findSource } from "./packages/find-entry.js";

const DECLARATION = /\.d\.[cm]?ts$/;

function isSource(id: string): boolean {
  return isAbsolute(id) && SCRIPT.test(id);
}

/** The profile for a build of `files`, which rewrites plain functions if any of them leads to `preemptible`. */
export function profileFor(files: readonly string[], options: Omit<Profile, "preemptible">): Profile {
  const reach = new Reach(compilerOf(options), options.resolverOf);
  return { ...options, preemptible: options.preemption !== false && reach.from(files).size > 0 };
}

/**
 * Resolves "xs-rtos" to this compiler's own package, and puts each module in `compiled`. With a `resolverOf` it is part
 * of the whole bundler, whose other plugins see to packages and JSON.
 */
export function compilePlugin(profileOfBuild: () => Profile, compiled = new Map<string, CompiledModule>()): Plugin {
  let profile: Profile;
  return {
    name: "xs-rtos",

    buildStart() {
      profile = profileOfBuild();
    },

    resolveId(specifier, importer) {
      if (specifier.startsWith(INSTALLER)) return specifier;
      if (Object.hasOwn(DEVICE_ENTRIES, specifier)) return builtFile(DEVICE_ENTRIES[specifier]);
      const isPreemptible = importer === builtFile("src/index") && specifier.endsWith("/preemptible.js");
      if (isPreemptible && profile.fibers && profile.preemptible) return ON_FIBERS;
      if (!importer || !isSource(importer) || (partOf(importer) && importer.endsWith(".js"))) return null;
      const compiler = compilerOf(profile);
      const file = profile.resolverOf
        ? findSource(specifier, importer, compiler)
        : compiler.resolve(specifier, importer);
      if (!file || !SCRIPT.test(file) || DECLARATION.test(file)) return null;
      // Tests and benchmarks import the package's sources. They must get the same kernel as "xs-rtos".
      const part = partOf(file);
      return part && file.endsWith(".ts") ? builtFile(file.slice(file.lastIndexOf(`/${part}/`) + 1, -3)) : file;
    },

    load(id) {
      if (id.startsWith(INSTALLER)) return installerCode(id);
      if (!isSource(id)) return null;
      const code = readSourceText(id);
      if (!partOf(id) || !existsSync(`${id}.map`)) return code;
      // A kernel module touches only its own classes as it loads, so one that is not used can go.
      return { code, map: readFileSync(`${id}.map`, "utf8"), moduleSideEffects: partOf(id) !== "src" };
    },

    // A file's output also depends on the types in the files that it imports, which rollup's cache does not know.
    shouldTransformCachedModule: ({ id }) => (isSource(id) && !partOf(id)) || null,

    transform(text, id) {
      if (!isSource(id) || this.getModuleInfo(id)!.meta.isCompiled) return null;
      const module = compileModule(id, profile, text);
      compiled.set(id, module);
      const { code, map = null, facts } = module;
      if (partOf(id)) return map === null ? null : { code, map };
      // Rollup shakes inside functions. It would remove a loop whose only effect is the time that it takes, a call whose
      // only effect is to throw, and a method that only the engine calls.
      return { code, map, meta: { isPreloaded: facts.asksForPreload }, moduleSideEffects: "no-treeshake" };
    },
  };
}

/** `maps` are the bundle's. What was shaken out of it is spared. */
export function verdictOnBundle(modules: Iterable<CompiledModule>, maps: readonly string[]): Verdict {
  const all = [...modules].map(({ checks }) => checks);
  const kept = new Set<string>();
  for (const map of all.some(({ findings }) => findings.length > 0) ? maps : [])
    eachMapping(new TraceMap(map), ({ source, originalLine }) => kept.add(`${source}:${originalLine}`));
  return verdictOn(
    all.map((checks) => ({
      ...checks,
      findings: checks.findings.filter(({ file, line }) => kept.has(`${file}:${line}`)),
    })),
  );
}
