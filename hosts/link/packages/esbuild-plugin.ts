/** Tells esbuild what each import in a pre-bundle means, and what each file holds. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import type {
  BuildFailure,
  BuildResult,
  OnLoadResult,
  OnResolveArgs,
  OnResolveResult,
  Plugin,
  PluginBuild,
} from "esbuild";
import { compileTaskCode, type Profile } from "../../compile/compile-module.js";
import { factsOf } from "../../project/facts.js";
import { input } from "../../project/inputs.js";
import { findAbove } from "../../project/installed.js";
import { DEVICE_ENTRIES, partOf } from "../../project/package-files.js";
import { isRelative, type Resolver } from "../../project/resolver.js";
import { isDependency } from "../../project/sdk-files.js";
import { parseJson, readPackageText, readSourceText } from "../../project/source-text.js";
import { isLoadable } from "./find-entry.js";
import { LoadOrder } from "./load-order.js";
import { type Entry, madeLazy, stubFor } from "./stubs.js";

const STUB = "stub";
const PROBE = Symbol("probe");
/** Places are then in the files that are installed. The sources that a package's own maps name often are not. */
const WITHOUT_MAP = "\n//# sourceMappingURL=none:";

/** The rest go to the compiler as they are written, since it needs their types to find task code. */
export function isPreBundled(file: string, resolver: Resolver): boolean {
  if (file.endsWith(".json")) return true;
  if (partOf(file) || !isLoadable(file)) return false;
  const isOthers = isDependency(file) && !resolver.nameOf(file) && !readFileSync(file).includes("xs-rtos");
  return isOthers || (file.endsWith("js") && factsOf(file).isCommonJs);
}

/** Three things come to light only in a build, which is then made again. */
export class PackageFiles {
  /** By "importer specifier", each `require` that leads nowhere, and whether a `try` surrounds it. */
  private readonly unresolved = new Map<string, boolean>();
  /** By its `module`, the `main` of a package that is required, and so must be what `module.exports` makes it. */
  private readonly mains = new Map<string, string>();
  /** ES modules that must wait for their importer to load them, each with the entry that would load it too early. */
  private readonly lazy = new Map<string, Entry>();
  /** The files of packages that say they have no side effects. */
  private readonly inert = new Set<string>();
  outside: Record<string, string> = {};
  readonly loaded = new Set<string>();
  /** Other paths on which the result depends. */
  readonly sought = new Set<string>();
  /** Those of `unresolved` that this build leaves esbuild to judge. */
  private judged = new Set<string>();

  constructor(
    private readonly entries: readonly Entry[],
    private readonly resolver: Resolver,
    private readonly folder: string,
    private readonly profile: Profile,
  ) {}

  get lessons(): number {
    return this.unresolved.size + this.mains.size + this.lazy.size;
  }

  /** For one build, whose entry points are the entries' indices. */
  plugin(): Plugin {
    this.outside = {};
    this.judged = new Set();
    const setup = (build: PluginBuild): void => {
      build.onResolve({ filter: /^/ }, (request) => this.resolve(request, build));
      build.onLoad({ filter: /^/, namespace: "file" }, ({ path }) => this.load(path));
      build.onLoad({ filter: /^/, namespace: STUB }, ({ pluginData }) => pluginData);
    };
    return { name: "pre-bundle", setup };
  }

  entryAt(entryPoint: string | undefined): Entry | undefined {
    return this.entries.find((_, index) => entryPoint === `${STUB}:${index}`);
  }

  learnOrderFrom(result: BuildResult): BuildResult {
    const { outputs } = result.metafile!;
    const order = new LoadOrder(result.metafile!, (input) => this.inert.has(resolve(this.folder, input)));
    for (const [name, { entryPoint }] of Object.entries(outputs)) {
      const entry = this.entryAt(entryPoint);
      const early = entry ? order.earlyIn(name).map((input) => resolve(this.folder, input)) : [];
      // esbuild cannot make a function of a module that awaits.
      if (early.length === 0 || [...this.loaded].some(awaits)) continue;
      for (const file of early) if (this.loaded.has(file) && !this.lazy.has(file)) this.lazy.set(file, entry!);
    }
    return result;
  }

  learnFrom(failure: BuildFailure): BuildFailure {
    if (!failure.errors) throw failure;
    for (const key of this.judged) {
      const isItsError = ({ location, text }: BuildFailure["errors"][number]): boolean =>
        !!location && key === `${resolve(this.folder, location.file)} ${text.split('"')[1]}`;
      if (failure.errors.some(isItsError)) this.unresolved.set(key, false);
    }
    return failure;
  }

  private async resolve(request: OnResolveArgs, build: PluginBuild): Promise<OnResolveResult | undefined> {
    const { path: specifier, importer, kind, resolveDir, namespace, pluginData } = request;
    if (pluginData === PROBE) return undefined;
    if (kind === "entry-point") {
      const entry = this.entries[Number(specifier)];
      const lazy = [...this.lazy.keys()].filter((file) => this.lazy.get(file) === entry);
      const code = stubFor({ ...entry, file: this.mains.get(entry.file) ?? entry.file }) + madeLazy(lazy);
      // In TypeScript it is no error to export a name that turns out not to be there, as a type's is not.
      return stub(specifier, code, "ts", this.folder);
    }
    if (namespace === STUB)
      return importer.startsWith("require ") ? { path: specifier, external: true } : unlessInPackage(specifier);

    const listed = Object.hasOwn(DEVICE_ENTRIES, specifier) || this.resolver.listed(specifier, importer);
    if (listed === true || (listed && listed.kind !== "file")) return this.leaveOutside(specifier, request);
    const { path, sideEffects } = listed
      ? { path: listed.file, sideEffects: true }
      : await build.resolve(specifier, { resolveDir, kind, pluginData: PROBE });
    if (!path) return this.leaveUnresolved(request);
    if (!sideEffects) this.inert.add(path);
    // A package's `browser` field can leave a module empty, which has no path.
    if (!isAbsolute(path)) return undefined;
    if (!isPreBundled(path, this.resolver))
      return this.leaveOutside((listed && !isRelative(specifier)) || !isLoadable(path) ? specifier : path, request);
    if (kind === "require-call" && isDependency(path)) this.preferMain(path, specifier);
    const chosen = this.mains.get(path) ?? listed?.file;
    return chosen === undefined ? unlessInPackage(path) : { path: chosen };
  }

  private preferMain(path: string, specifier: string): void {
    const file = findAbove(dirname(path), "package.json");
    if (!file || this.mains.has(path) || !dirname(file).endsWith(join("node_modules", specifier))) return;
    const { module, exports, browser, main } = parseJson(file, readPackageText(file)) as Record<string, unknown>;
    const other = typeof browser === "string" ? browser : main;
    if (module === undefined || exports !== undefined || typeof other !== "string") return;
    this.mains.set(path, createRequire(file).resolve(resolve(dirname(file), other)));
  }

  private leaveUnresolved(request: OnResolveArgs): OnResolveResult | undefined {
    const { path: specifier, importer, kind, resolveDir } = request;
    const paths = createRequire(importer).resolve.paths(specifier) ?? [];
    for (const folder of paths) this.sought.add(resolve(resolveDir, folder, specifier));
    if (kind !== "require-call" || this.resolver.unlisted(specifier, importer).kind !== "missing")
      return this.leaveOutside(specifier, request);
    const key = `${importer} ${specifier}`;
    if (!this.unresolved.has(key) || this.judged.has(key)) {
      // esbuild makes an error of it unless it is in a `try`.
      this.judged.add(key);
      this.unresolved.set(key, true);
      return undefined;
    }
    if (!this.unresolved.get(key)) return this.leaveOutside(specifier, request);
    const message = JSON.stringify(`Cannot find module '${specifier}'`);
    const code = `module.exports = undefined; throw Object.assign(new Error(${message}), { code: "MODULE_NOT_FOUND" });`;
    return stub(`missing ${specifier}`, code, "js", this.folder);
  }

  /** No host has `require`, so one becomes an import. Of a module of Moddable's it gives the default export. */
  private leaveOutside(specifier: string, { importer, kind }: OnResolveArgs): OnResolveResult {
    if (isAbsolute(specifier)) this.sought.add(specifier);
    this.outside[specifier] ??= importer;
    if (kind !== "require-call") return { path: specifier, external: true };
    const value = isAbsolute(specifier) ? "all" : '"default" in all ? all.default : all';
    const code = `import * as all from ${JSON.stringify(specifier)}; module.exports = ${value};`;
    return stub(
      `require ${isAbsolute(specifier) ? relative(this.folder, specifier) : specifier}`,
      code,
      "js",
      this.folder,
    );
  }

  private load(file: string): OnLoadResult {
    this.loaded.add(file);
    // Packages are read as Node reads them.
    const text = isDependency(file) ? readFileSync(input(file), "utf8") : readSourceText(file);
    if (file.endsWith(".json")) {
      if (!isDependency(file)) parseJson(file, text);
      return { contents: text, loader: "json" };
    }
    const contents = compileTaskCode(file, this.profile, text) ?? text + WITHOUT_MAP;
    return { contents, loader: file.endsWith("ts") ? "ts" : "js" };
  }
}

/**
 * esbuild goes by the `type` of the nearest package.json, unless it is handed the path. The project's own would hide
 * that a file is CommonJS.
 */
function unlessInPackage(path: string): OnResolveResult | undefined {
  return isDependency(findAbove(dirname(path), "package.json") ?? "") ? undefined : { path };
}

const awaits = (file: string): boolean =>
  !file.endsWith(".json") && !!factsOf(file, readFileSync(file, "utf8")).topLevelAwait;

function stub(path: string, contents: string, loader: "js" | "ts", resolveDir: string): OnResolveResult {
  return { path, namespace: STUB, pluginData: { contents, loader, resolveDir } };
}
