/**
 * All that jest and Vitest have in common: what an import means, and what a file compiles to. Both are as in a build,
 * except that type errors are left to tsc and the editor.
 */
import { existsSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { compileModule, compilerOf } from "../../compile/compile-module.js";
import { needsPlan } from "../../compile/compiler.js";
import { mapForCoverage } from "../../compile/coverage/coverage-map.js";
import { isInReach, Reach, sourcesIn } from "../../compile/preemptible/reach.js";
import { isRewritable } from "../../compile/preemptible/rewrite.js";
import { findSource } from "../../link/packages/find-entry.js";
import { MODULE_EXPORTS } from "../../link/packages/stubs.js";
import { SIMULATED_MODULES } from "../../project/catalogue.js";
import { factsOf } from "../../project/facts.js";
import { packageFolder } from "../../project/installed.js";
import { builtFile, DEVICE_ENTRIES, partOf } from "../../project/package-files.js";
import { projects } from "../../project/projects.js";
import { isRelative, isSdkModule, type Resolution, type Resolver } from "../../project/resolver.js";
import { isDependency } from "../../project/sdk-files.js";
import { readSourceText } from "../../project/source-text.js";
import { asEsModule } from "./es-module.js";
import { importsOf, isTestFile, unlessFaulty } from "./firmware-files.js";
import { firmwareModule, RUNNER } from "./firmware-module.js";
import { FirmwarePackages } from "./firmware-packages.js";
import { cacheFolder, GeneratedModules } from "./generated.js";
import { type ImportTraits, importTraitsOf } from "./import-traits.js";
import { asCommonJs, withLocalGlobals } from "./own-files.js";
import { transformersFor } from "./transformers.js";

export interface Mode {
  /** What the runner loads. */
  readonly format: "esm" | "cjs";
  readonly isCovered: boolean;
}

/** Besides the files that it imports, all that a file's output depends on. */
export interface Treatment extends Mode {
  /** Whether it is loaded afresh at each boot, and checked for a target. A test's helper cannot be told from that. */
  readonly isFirmware: boolean;
  readonly preemptible: boolean;
  /** Of firmware. */
  readonly imports: ImportTraits | undefined;
}

const OWN_ENTRIES: Readonly<Record<string, string>> = {
  ...DEVICE_ENTRIES,
  "xs-rtos/simulator": "hosts/tools/simulator",
};

const adapters = new Map<string, Adapter>();

/** One for each project, since a runner's resolver and its transform must agree. */
export function adapterFor(root: string): Adapter {
  if (!adapters.has(root)) adapters.set(root, new Adapter(root));
  return adapters.get(root)!;
}

export class Adapter {
  /** By folder, since the last `refresh`. */
  private readonly resolvers = new Map<string, Resolver>();
  readonly resolverOf = (file: string): Resolver => {
    const folder = dirname(file);
    if (!this.resolvers.has(folder)) this.resolvers.set(folder, projects.resolverOf(file, this.root));
    return this.resolvers.get(folder)!;
  };

  readonly compiler = compilerOf({ resolverOf: this.resolverOf });
  private readonly reach = new Reach(this.compiler, this.resolverOf);
  private inReach: Set<string> | undefined;
  /** The folders that hold the runner's tests. */
  private roots: readonly string[];
  private readonly packages: FirmwarePackages;

  constructor(private readonly root: string) {
    this.roots = [root];
    this.packages = new FirmwarePackages(root, this);
  }

  /** Call it whenever files may have changed, since in watch mode this object outlives edits. */
  refresh(roots = this.roots): void {
    this.roots = roots;
    this.inReach = undefined;
    this.resolvers.clear();
    this.packages.refresh();
  }

  /** The file to load for an import. Undefined leaves it to the runner, and then to `resolveMissing`. */
  resolve(specifier: string, importer: string): string | undefined {
    if (Object.hasOwn(OWN_ENTRIES, specifier)) return builtFile(OWN_ENTRIES[specifier]);
    if (isAbsolute(specifier) || partOf(importer)) return undefined;
    // The transform reports a faulty manifest or tsconfig.json, which from here would look like a missing module.
    return unlessFaulty(() => {
      const listed = this.resolverOf(importer).listed(specifier, importer);
      if (listed) return this.moduleFor(listed, importer);
      return this.sourceOf(specifier, importer) ?? this.packages.find(specifier, importer);
    });
  }

  /** Undefined leaves the runner to say that there is no such module. */
  resolveMissing(specifier: string, importer: string): string | undefined {
    if (isAbsolute(specifier) || partOf(importer)) return undefined;
    const resolution = unlessFaulty(() => this.resolverOf(importer).unlisted(specifier, importer));
    const isOurs = resolution?.kind !== "missing" || (!isDependency(importer) && isSdkModule(resolution.name));
    return resolution && isOurs ? this.moduleFor(resolution, importer) : undefined;
  }

  /** The file of the project's, or of its manifest's, that an import means. */
  fileOf(specifier: string, importer: string): string | undefined {
    if (Object.hasOwn(OWN_ENTRIES, specifier)) return undefined;
    return unlessFaulty(() => {
      const listed = this.resolverOf(importer).listed(specifier, importer);
      if (!listed) return this.sourceOf(specifier, importer);
      return listed.kind === "file" && !partOf(listed.file) ? listed.file : undefined;
    });
  }

  /** Whether the file is neither xs-rtos's nor a package's, or is one that the manifest names. */
  isProjects(file: string): boolean {
    return !partOf(file) && (!isDependency(file) || this.resolverOf(file).nameOf(file) !== undefined);
  }

  /** Whether the file is of a package that firmware imports. */
  isFirmwarePackage(file: string): boolean {
    return this.packages.chunkAt(file) !== undefined || (isDependency(file) && this.packages.has(file));
  }

  treatmentOf(file: string, mode: Mode): Treatment {
    const isFirmware = this.isFirmwarePackage(file) || (this.isProjects(file) && !isTestFile(file));
    const files = this.packages.chunkAt(file)?.files ?? [file];
    const preemptible = files.some((each) => this.isPreemptible(each));
    return {
      ...mode,
      isFirmware,
      preemptible,
      imports: isFirmware ? importTraitsOf(file, this, this.packages) : undefined,
    };
  }

  /** `given` is the file's text as the runner has read it. */
  compile(file: string, given: string, mode: Mode): { code: string; map?: string } {
    if (!partOf(file) || mode.format === "esm") return this.compileAny(file, given, mode);
    const { code, map } = partOf(file) === "hosts" ? asCommonJs(file, given) : this.compileAny(file, given, mode);
    return { code: withLocalGlobals(code), map };
  }

  private compileAny(file: string, given: string, mode: Mode): { code: string; map?: string } {
    const { isFirmware, preemptible, isCovered, imports } = this.treatmentOf(file, mode);
    const isOthers = !isFirmware && !partOf(file) && !this.isProjects(file);
    if (isOthers && !preemptible && runsAsItIs(file, given, mode)) return { code: given };

    const chunk = this.packages.chunkAt(file);
    const text = chunk || isOthers ? given : readSourceText(file);
    const isReloaded = isFirmware && (mode.format === "cjs" || this.canBeLinked(file, text));
    const format = isReloaded ? "cjs" : mode.format;
    const transformers = transformersFor(file, format, mode.format);
    const profile = { format, typeCheck: false, isFirmware, preemptible, isCovered, transformers } as const;
    const compiled = compileModule(file, { ...profile, resolverOf: this.resolverOf }, text, chunk?.map);
    let { code, map } = compiled;

    if (isReloaded) {
      const module = firmwareModule(compiled, {
        file,
        isPackage: !this.isProjects(file),
        isCommonJsEntry: chunk?.exports.includes(MODULE_EXPORTS) ?? false,
        ...imports!,
      });
      code = mode.format === "esm" ? asEsModule(module, file, (name) => this.isThere(name, file)) : module.code;
      map = module.map;
    } else if (isTestFile(file) && !isOthers) code += `\n;${RUNNER}?.noteImports(${this.importsOfTest(file)});`;
    const isCounted = isCovered && isFirmware && this.isProjects(file);
    return { code, map: isCounted ? mapForCoverage(file, text, code, map!) : map };
  }

  private sourceOf(specifier: string, importer: string): string | undefined {
    const file = isDependency(importer) ? undefined : findSource(specifier, importer, this.compiler);
    return file && realpathSync(file);
  }

  private moduleFor(resolution: Resolution, importer: string): string {
    if (resolution.kind === "file") {
      if (!partOf(resolution.file)) projects.lend(resolution.file, importer, this.root);
      this.resolvers.delete(dirname(resolution.file));
      return resolution.file;
    }
    const resolver = this.resolverOf(importer);
    const { name } = resolution;
    if (resolution.kind === "simulated" && !needsLayout(name)) return resolution.file;
    const generated = new GeneratedModules(cacheFolder(this.root));
    const home = resolver.manifestFile ?? join(dirname(resolver.secrets!.real.file), "main.js");
    if (resolution.kind === "simulated") return generated.withLayout(name, resolution.file, home);
    if (resolution.kind === "missing") return generated.failing(`${JSON.stringify(name)} ${resolution.problem}`);
    return generated.config(home);
  }

  /** One file is compiled at a time, so the project as a whole is asked whether `preemptible` can reach it. */
  private isPreemptible(file: string): boolean {
    if (!isRewritable(file)) return false;
    const inReach = (this.inReach ??= this.reach.from(this.roots.flatMap(sourcesIn)));
    // A test can also load a file that no import leads to, by a path that it works out.
    if (!isDependency(file) && !inReach.has(file)) for (const each of this.reach.from([file])) inReach.add(each);
    return isInReach(inReach, file);
  }

  /**
   * For a runner of ES modules. CommonJS that may be a test's helper is left to Node, a package that waits as it loads
   * cannot be a function, and Vitest must see its own imports to hoist `vi.mock()`.
   */
  private canBeLinked(file: string, text: string): boolean {
    if (isDependency(file)) return !factsOf(file, text).topLevelAwait;
    const { isCommonJs, imports } = factsOf(file, text);
    return isCommonJs ? this.packages.has(file) : !imports.some(({ specifier }) => /^@?vitest(\/|$)/.test(specifier));
  }

  private isThere(name: string, importer: string): boolean {
    if (isRelative(name) && existsSync(join(dirname(importer), name))) return true;
    return !!(this.resolve(name, importer) ?? packageFolder(name, importer) ?? this.resolveMissing(name, importer));
  }

  private importsOfTest(file: string): string {
    const imports = new Map<string, string[]>();
    for (const { specifier, names } of importsOf(file)) {
      const key = this.fileOf(specifier, file) ?? specifier;
      if (!isRelative(key)) imports.set(key, [...(imports.get(key) ?? []), ...names]);
    }
    return JSON.stringify(Object.fromEntries(imports));
  }
}

const needsLayout = (name: string): boolean => SIMULATED_MODULES.some((each) => each.name === name && each.needsLayout);

/** For a package that only tests use. The words spare most files a parse. */
function runsAsItIs(file: string, text: string, { format }: Mode): boolean {
  if (!file.endsWith("js") || needsPlan(file, text)) return false;
  return format === "esm" || !/\b(import|export)\b/.test(text) || !factsOf(file, text).isEsModule;
}
