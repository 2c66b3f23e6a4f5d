/** "xs-rtos/vitest": what the jest preset does, as one plugin. */
import { isAbsolute } from "node:path";
import ts from "typescript";
import { needsPlan } from "../../compile/compiler.js";
import { readSourceText } from "../../project/source-text.js";
import { isEsModule, isTestFile } from "../testing/firmware-modules.js";
import { TestCompiler, type TestOptions } from "../testing/test-compiler.js";
import { builtFile, DEVICE_ENTRIES, partOf } from "../../project/package-files.js";
import { projects } from "../../project/projects.js";
import { isRelative, isSdkModule, type Resolution } from "../../project/resolver.js";
import { isDependency } from "../../project/sdk-files.js";
import type {} from "../testing/matcher-types.js";
import { asEsModule, keepDynamicImports } from "./es-module.js";

type Plugin = import("vitest/config").Plugin;

const SETUP = builtFile("hosts/tools/vitest/setup");
const SOURCE = /\.[cm]?[jt]s$/;
const OWN_ENTRIES: Readonly<Record<string, string>> = {
  ...DEVICE_ENTRIES,
  "xs-rtos/simulator": "hosts/tools/simulator",
};
/** The id of a module that is made here ends in its code. */
const GENERATED = "\0xs-rtos:";

const generated = (code: string): string => GENERATED + Buffer.from(code).toString("base64url");

/** Vitest takes patterns for the files that it loads itself, and only ever calls their `test`. */
const matching = (test: (file: string) => boolean): RegExp => Object.assign(/(?:)/, { test });

/** Vitest must see such a file as it is written, to hoist its `vi.mock()`. */
const usesVitest = (text: string): boolean =>
  ts.preProcessFile(text).importedFiles.some(({ fileName }) => /^@?vitest(\/|$)/.test(fileName));

/** Gives Vitest the compiler, the manifest's modules, the simulated devices and the matchers. */
export default function xsRtos(): { name: string } {
  const tests = new TestCompiler();
  /** The files of packages that firmware imports. Node could not resolve their imports of Moddable's modules. */
  const firmwarePackages = new Set<string>();
  let isCovered = (): boolean => false;
  let survey = {};

  const optionsFor = (supportsStaticESM: boolean): TestOptions => ({
    config: { roots: [tests.root] },
    cacheFS: survey,
    instrument: isCovered(),
    supportsStaticESM,
  });

  function needsCompiling(file: string): boolean {
    if (!isAbsolute(file) || !SOURCE.test(file) || partOf(file)) return false;
    if (tests.isProjects(file)) return true;
    if (!firmwarePackages.has(file)) return false;
    const text = readSourceText(file);
    const isPreemptible = tests.preemptible.formOf(file, optionsFor(true)) !== "plain";
    // Node loads whatever a CommonJS file requires, so only an ES module's imports can be followed.
    return isPreemptible || needsPlan(file, text) || isEsModule(file, text);
  }

  function idOf(resolution: Resolution, importer: string): string {
    if (resolution.kind === "file" && !partOf(resolution.file)) projects.lend(resolution.file, importer, tests.root);
    if ("file" in resolution) return resolution.file;
    // It throws as it loads and not here, so that a test can mock it.
    if (resolution.kind === "missing")
      return generated(
        `throw new Error(${JSON.stringify(`${JSON.stringify(resolution.name)} ${resolution.problem}`)});`,
      );
    const live = JSON.stringify(builtFile("hosts/world/modules/config"));
    const values = JSON.stringify(JSON.stringify(tests.resolverOf(importer).config));
    return generated(`import { liveConfig } from ${live}; export default liveConfig(JSON.parse(${values}));`);
  }

  const plugin: Plugin = {
    name: "xs-rtos",
    enforce: "pre",

    config() {
      // Vite 8 strips types with oxc, and earlier versions with esbuild.
      const stripper = this?.meta && "rolldownVersion" in this.meta ? "oxc" : "esbuild";
      // Node loads xs-rtos itself, so that the test and the firmware get one kernel.
      const deps = { inline: [matching(needsCompiling)], external: [matching((file) => partOf(file) !== undefined)] };
      return {
        [stripper]: { exclude: [SOURCE] },
        test: { setupFiles: [SETUP], server: { deps } },
      };
    },

    configResolved: ({ root }) => void (tests.root = root),
    configureVitest: ({ vitest }) => void (isCovered = () => vitest.config.coverage.enabled),
    watchChange: () => void (survey = {}),

    async resolveId(specifier, importer, options) {
      if (Object.hasOwn(OWN_ENTRIES, specifier)) return builtFile(OWN_ENTRIES[specifier]);
      if (specifier.startsWith(GENERATED)) return specifier;
      if (!importer || !needsCompiling(importer) || isAbsolute(specifier) || specifier.startsWith("\0")) return null;
      const resolver = tests.resolverOf(importer);
      const listed = resolver.listed(specifier, importer);
      if (listed) return idOf(listed, importer);
      const found = await this.resolve(specifier, importer, { ...options, skipSelf: true });
      if (found) {
        if (isDependency(found.id) && !isTestFile(importer) && !/^@?vitest\b/.test(specifier))
          firmwarePackages.add(found.id);
        return found;
      }
      // Vite takes "./a.js" for a.ts only in TypeScript, and knows nothing of tsconfig.json's `paths`.
      const typed = tests.compiler.resolve(specifier, importer);
      if (typed && !/\.d\.[cm]?ts$/.test(typed)) return typed;
      const resolution = resolver.unlisted(specifier, importer);
      const isOurs = resolution.kind !== "missing" || (!isRelative(specifier) && isSdkModule(resolution.name));
      return isOurs ? idOf(resolution, importer) : null;
    },

    load(id) {
      // Vite would warn that the source in its map is not in the package.
      if (id === SETUP) return readSourceText(id).replace(/^\/\/# sourceMappingURL=.*/m, "");
      return id.startsWith(GENERATED) ? Buffer.from(id.slice(GENERATED.length), "base64url").toString() : null;
    },

    transform(text, file) {
      if (!needsCompiling(file)) return null;
      const isModule = isEsModule(file, text);
      const isReloaded = isModule && tests.isProjects(file) && !isTestFile(file) && !usesVitest(text);
      const reloading = { before: [keepDynamicImports], wrap: (code: string) => asEsModule(code, file) };
      const { code, map } = tests.compile(file, text, {
        ...optionsFor(isModule && !isReloaded),
        ...(isReloaded && reloading),
      });
      return { code, map: map ?? null };
    },
  };
  return plugin;
}
