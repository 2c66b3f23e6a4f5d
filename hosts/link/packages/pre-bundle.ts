/**
 * Has esbuild turn others' code into plain ES modules: packages, CommonJS and JSON. It drops only top-level statements
 * that nothing refers to. All of a firmware's entries go through one build, in which each file is in one chunk, and so
 * has one instance.
 */
import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, isAbsolute, join, relative, resolve } from "node:path";
import type { BuildFailure, BuildResult, OnLoadResult, OnResolveArgs, OnResolveResult, PluginBuild } from "esbuild";
import { factsOf } from "../../project/facts.js";
import { input } from "../../project/inputs.js";
import { DEVICE_ENTRIES, partOf } from "../../project/package-files.js";
import { Recent } from "../../project/recent.js";
import { isRelative, type Resolver } from "../../project/resolver.js";
import { isDependency } from "../../project/sdk-files.js";
import { parseJson, readPackageText, readSourceText } from "../../project/source-text.js";
import { esbuild, faultIn, findAbove, isLoadable } from "./find-entry.js";
import { withOwnNames } from "./own-names.js";
import { type Entry, stubFor } from "./stubs.js";

export interface Chunk {
  readonly code: string;
  /** A source map as JSON, with absolute paths. */
  readonly map: string;
  /** The files whose code it holds. */
  readonly files: readonly string[];
  readonly exports: readonly string[];
}

/** It is plain JSON. */
export interface PreBundle {
  /** By file name, which ends in a hash of the contents. They import each other as "./name". */
  readonly chunks: Readonly<Record<string, Chunk>>;
  /** The name of the chunk that stands for each entry's file. */
  readonly entries: Readonly<Record<string, string>>;
  /** What else the chunks import, each with a file that does: names, and the paths of files for the compiler. */
  readonly outside: Readonly<Record<string, string>>;
  /** The files that were read, and where what was not found may appear. */
  readonly inputs: readonly string[];
}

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

const made = new Recent<{ last?: { bundled: PreBundle; stamps: string } }>(32);

/** `folder` is the project's. The same request is answered from memory, until one of its files changes. */
export async function preBundle(entries: readonly Entry[], resolver: Resolver, folder: string): Promise<PreBundle> {
  const key = JSON.stringify([entries, folder, resolver.options.isForBoard, [...resolver.manifest.modules]]);
  const known = made.get(key, [], () => ({}));
  if (known.last && known.last.stamps === stampsOf(known.last.bundled.inputs)) return known.last.bundled;
  const bundled = await carryOut(new Job(entries, resolver, folder), folder);
  known.last = { bundled, stamps: stampsOf(bundled.inputs) };
  return bundled;
}

/** Differs after any of the paths has changed, appeared or gone. */
export function stampsOf(paths: readonly string[]): string {
  return paths.map((path) => statSync(input(path), { throwIfNoEntry: false })?.ctimeMs).join();
}

async function carryOut(job: Job, folder: string): Promise<PreBundle> {
  for (;;) {
    const lessons = job.lessons;
    const result = await job.build().catch((failure: BuildFailure) => job.learnFrom(failure));
    if (job.lessons > lessons) continue;
    if (result.errors.length > 0) throw faultIn(result.errors, folder);
    return job.outputOf(result as BuildResult);
  }
}

/** Two things come to light only in a build, which is then made again. */
class Job {
  /** By "importer specifier", each `require` that leads nowhere, and whether a `try` surrounds it. */
  private readonly unresolved = new Map<string, boolean>();
  /** By its `module`, the `main` of a package that is required, and so must be what `module.exports` makes it. */
  private readonly mains = new Map<string, string>();
  private outside: Record<string, string> = {};
  private readonly inputs = new Set<string>();
  private readonly sought = new Set<string>();
  /** Those of `unresolved` that this build leaves esbuild to judge. */
  private judged = new Set<string>();

  constructor(
    private readonly entries: readonly Entry[],
    private readonly resolver: Resolver,
    private readonly folder: string,
  ) {}

  get lessons(): number {
    return this.unresolved.size + this.mains.size;
  }

  build(): Promise<BuildResult> {
    this.outside = {};
    this.judged = new Set();
    const setup = (build: PluginBuild): void => {
      build.onResolve({ filter: /^/ }, (request) => this.resolve(request, build));
      build.onLoad({ filter: /^/, namespace: "file" }, ({ path }) => this.load(path));
      build.onLoad({ filter: /^/, namespace: STUB }, ({ pluginData }) => pluginData);
    };
    return esbuild({
      entryPoints: this.entries.map(({ file }, index) => ({
        in: `${index}`,
        out: basename(file).split(".")[0] + index,
      })),
      absWorkingDir: this.folder,
      outdir: ".",
      entryNames: "[name]-[hash]",
      outExtension: { ".js": ".mjs" },
      format: "esm",
      target: "es2022",
      charset: "utf8",
      splitting: true,
      define: { "process.env.NODE_ENV": '"production"' },
      legalComments: "none",
      sourcemap: "external",
      // Vite would look for the sources, and warn that they are outside the chunk's folder.
      sourcesContent: this.entries.some(({ isForTests }) => isForTests),
      metafile: true,
      plugins: [{ name: "pre-bundle", setup }],
    });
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

  outputOf({ outputFiles, metafile }: BuildResult): PreBundle {
    const texts = new Map(outputFiles!.map(({ path, text }) => [basename(path), text]));
    const chunks: Record<string, Chunk> = {};
    const entries: Record<string, string> = {};
    for (const [name, { entryPoint, inputs, exports }] of Object.entries(metafile!.outputs)) {
      if (name.endsWith(".map")) continue;
      const parsed: { sources: string[] } = JSON.parse(texts.get(`${name}.map`)!);
      const map = JSON.stringify({ ...parsed, sources: parsed.sources.map((each) => this.sourceAt(each)) });
      const files = Object.keys(inputs).map((each) => resolve(this.folder, each));
      const code = withOwnNames(texts.get(name)!, map);
      chunks[name] = { code, map, files: files.filter((each) => this.inputs.has(each)), exports };
      if (entryPoint?.startsWith(`${STUB}:`))
        entries[this.entries[parseInt(entryPoint.slice(STUB.length + 1))].file] = name;
    }
    const folders = new Set([...this.inputs].map(dirname));
    const packageFiles = [...folders].flatMap((each) => findAbove(each, "package.json") ?? []);
    return {
      chunks,
      entries,
      outside: this.outside,
      inputs: [...new Set([...this.inputs, ...packageFiles, ...this.sought])],
    };
  }

  /** A map's sources are URLs. */
  private sourceAt(source: string): string {
    const path = resolve(this.folder, decodeURIComponent(source));
    return this.inputs.has(path) ? path : join(this.folder, "node_modules", source);
  }

  private async resolve(request: OnResolveArgs, build: PluginBuild): Promise<OnResolveResult | undefined> {
    const { path: specifier, importer, kind, resolveDir, namespace, pluginData } = request;
    if (pluginData === PROBE) return undefined;
    if (kind === "entry-point") {
      const entry = this.entries[Number(specifier)];
      // In TypeScript it is no error to export a name that turns out not to be there, as a type's is not.
      return stub(specifier, stubFor({ ...entry, file: this.mains.get(entry.file) ?? entry.file }), "ts", this.folder);
    }
    if (namespace === STUB)
      return importer.startsWith("require ") ? { path: specifier, external: true } : unlessInPackage(specifier);

    const listed = Object.hasOwn(DEVICE_ENTRIES, specifier) || this.resolver.listed(specifier, importer);
    if (listed === true || (listed && listed.kind !== "file")) return this.leaveOutside(specifier, request);
    const path = listed?.file ?? (await build.resolve(specifier, { resolveDir, kind, pluginData: PROBE })).path;
    if (!path) return this.leaveUnresolved(request);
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
    this.inputs.add(file);
    // Packages are read as Node reads them.
    const text = isDependency(file) ? readFileSync(input(file), "utf8") : readSourceText(file);
    if (!file.endsWith(".json")) return { contents: text + WITHOUT_MAP, loader: file.endsWith("ts") ? "ts" : "js" };
    if (!isDependency(file)) parseJson(file, text);
    return { contents: text, loader: "json" };
  }
}

/**
 * esbuild goes by the `type` of the nearest package.json, unless it is handed the path. The project's own would hide
 * that a file is CommonJS.
 */
function unlessInPackage(path: string): OnResolveResult | undefined {
  return isDependency(findAbove(dirname(path), "package.json") ?? "") ? undefined : { path };
}

function stub(path: string, contents: string, loader: "js" | "ts", resolveDir: string): OnResolveResult {
  return { path, namespace: STUB, pluginData: { contents, loader, resolveDir } };
}
