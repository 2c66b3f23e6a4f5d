/** Bundles a firmware: for XS as two modules, and for Node as one that borrows the running kernel. */
import { realpathSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import commonJsPlugin from "@rollup/plugin-commonjs";
import jsonPlugin from "@rollup/plugin-json";
import { type OutputChunk, type OutputOptions, type Plugin, rollup, type RollupBuild, type RollupError } from "rollup";
import { optimizerPlugin } from "./optimizer/optimizer.js";
import { builtFile, DEVICE_ENTRIES, partOf } from "../project/package-files.js";
import { modulesLeftToSdk } from "../project/left-to-sdk.js";
import type { Manifest } from "../project/manifest-file.js";
import { isRelative, Resolver } from "../project/resolver.js";
import { UserError } from "../project/user-error.js";
import type { CompileOptions } from "../compile/compiler.js";
import { CompileError } from "../compile/diagnostics.js";
import { CONFIG_ID, describeMissing, Imports, type MissingImport } from "./imports-plugin.js";
import { LOADER, LoadAsMain } from "./load-as-main.js";
import { packagesPlugin } from "./packages-plugin.js";
import { preemptiblePlugin, takeFromSdkPlugin, usesPreemptible } from "./preemptible-plugin.js";
import { rollupPlugin } from "./rollup-plugin.js";
import { readSourceText } from "../project/source-text.js";
import { checkForXs } from "./xs-checks.js";
import { INSTALLER, runsUnchangedOnXs, xsPlugin } from "./xs-plugin.js";

export interface BundleOptions extends Pick<CompileOptions, "typeCheck" | "preemption" | "fibers"> {
  /** The firmware's main file. */
  readonly file: string;
  /** JavaScript to bundle as the entry, in place of `file`. It imports that file as "firmware", and others by path. */
  readonly entry?: string;
  /** Chooses among the manifests' platforms. With one, what could not run on a board is refused. */
  readonly target?: { readonly platform: string };
  /** `NAME=VALUE` settings for `mc/config`. */
  readonly config?: Readonly<Record<string, string>>;
  /** Files to bundle for simulated modules, by name. The rest are left as externals. */
  readonly modules?: Readonly<Record<string, string>>;
  /** Whether the SDK will build it. Its modules are then left to it, and an import that is missing is only listed. */
  readonly isForBoard?: boolean;
  /** Refuses a file that works as it loads, which is otherwise given a `main` that loads it. */
  readonly needsMain?: boolean;
}

export interface BundledModule {
  readonly code: string;
  /** A source map as JSON, with absolute paths. */
  readonly map: string;
}

interface Contents {
  /** The user's files that went in. */
  readonly files: readonly string[];
  /** Imports that are left to the host: Moddable's modules. */
  readonly externals: readonly string[];
  /** The globals that the firmware names, with paths such as "Time.microseconds" and "device.network.http". */
  readonly globals: ReadonlySet<string>;
  /** What the project's own manifests set, to go over the target's. */
  readonly creation: Manifest;
  readonly resolver: Resolver;
  /** The SDK's manifests that a board needs for the externals, besides the project's own. */
  readonly includes: readonly string[];
  readonly missing: readonly MissingImport[];
  /** What may throw on a board, in packages. */
  readonly warnings: readonly string[];
}

export interface XsBundle extends Contents {
  /** What the firmware uses of src/ and ports/, and its own files that say "use preload". */
  readonly kernel: BundledModule;
  /** The user's code and the entry. It imports from "./kernel.js". */
  readonly firmware: BundledModule;
}

export type NodeBundle = BundledModule & Contents;
export type Bundled = XsBundle | NodeBundle;

export interface Bundler {
  bundle(options: BundleOptions): Promise<XsBundle>;
  bundleForNode(options: BundleOptions): Promise<NodeBundle>;
}

let delegate: Bundler | undefined;

/** Has another make all of this process's bundles. */
export function delegateBundling(bundler: Bundler): void {
  delegate = bundler;
}

const ENTRY = "\0entry";
/** Imported first, since a module may call task code as it loads. */
const START_FIBERS = "\0start-fibers";

/** Their declarations say CommonJS, though Node loads their ES modules. */
const commonJs = commonJsPlugin as unknown as typeof commonJsPlugin.default;
const json = jsonPlugin as unknown as typeof jsonPlugin.default;

const COMMON_JS: OutputOptions = {
  format: "cjs",
  exports: "named",
  interop: "auto",
  inlineDynamicImports: true,
  dynamicImportInCjs: false,
};

/** A compiled firmware with an `entry` is for a native port, and so has fibers, unless `fibers` is false. */
export async function bundle(options: BundleOptions): Promise<XsBundle> {
  if (delegate) return delegate.bundle(options);
  const fibers = options.fibers !== false && options.preemption !== false && options.entry !== undefined;
  const entry = fibers ? `import ${JSON.stringify(START_FIBERS)};${options.entry}` : options.entry;
  const { chunks, ...contents } = await build({ ...options, entry, fibers }, [], {
    format: "es",
    plugins: [optimizerPlugin()],
    entryFileNames: "firmware.js",
    chunkFileNames: "[name].js",
    minifyInternalExports: false,
    hoistTransitiveImports: false,
    manualChunks: (id, { getModuleInfo }) =>
      (isAbsolute(id) && partOf(id)) ||
      id === CONFIG_ID ||
      id.startsWith(INSTALLER) ||
      getModuleInfo(id)!.meta.isPreloaded
        ? "kernel"
        : "firmware",
  });
  const named = (name: string): BundledModule => moduleOf(chunks.find((chunk) => chunk.fileName === name));
  return { kernel: named("kernel.js"), firmware: named("firmware.js"), ...contents };
}

/** CommonJS, so that each run can evaluate it afresh. It requires "xs-rtos" and "xs-rtos/runtime". */
export async function bundleForNode(options: BundleOptions): Promise<NodeBundle> {
  if (delegate) return delegate.bundleForNode(options);
  const own = Object.keys(DEVICE_ENTRIES);
  const { chunks, externals, ...contents } = await build(options, own, COMMON_JS);
  return { ...moduleOf(chunks[0]), ...contents, externals: externals.filter((name) => !own.includes(name)) };
}

function moduleOf(chunk: OutputChunk | undefined): BundledModule {
  return chunk
    ? { code: chunk.code, map: chunk.map!.toString() }
    : { code: "", map: '{"version":3,"sources":[],"mappings":""}' };
}

async function build(
  options: BundleOptions,
  external: string[],
  output: OutputOptions,
): Promise<Contents & { chunks: OutputChunk[] }> {
  readSourceText(resolve(options.file));
  if (!/\.[cm]?[jt]s$/.test(options.file))
    throw new UserError(`${options.file} is not firmware: give a .ts or .js file.`);
  const file = realpathSync(options.file);
  const { target, config, modules, isForBoard, entry, typeCheck, preemption, fibers } = options;
  const isOnXs = output !== COMMON_JS;
  const resolver = Resolver.of(file, { platform: target?.platform, config, isForBoard });
  if (target && resolver.manifest.errors.length > 0)
    throw new UserError(`The manifest does not allow ${target.platform}:\n${resolver.manifest.errors.join("\n")}`);
  const rewritesPlainCode = preemption !== false && usesPreemptible([file], resolver);
  const isPlain = (each: string): boolean => !rewritesPlainCode && runsUnchangedOnXs(each);
  const leftToSdk = isForBoard ? modulesLeftToSdk(resolver, file, isPlain) : new Set();
  const imports = new Imports(resolver, { modules, holdsConfig: isOnXs, staysOutside: (each) => leftToSdk.has(each) });
  const globals = new Set<string>();
  const loadAsMain = new LoadAsMain(file);

  const link = (main: string, plugin: Plugin | undefined): Promise<RollupBuild> =>
    rollup({
      input: entry === undefined ? main : ENTRY,
      external,
      // A path that leads nowhere keeps its spelling, by which it is reported.
      makeAbsoluteExternalsRelative: false,
      preserveEntrySignatures: "allow-extension",
      plugins: [
        entryPlugin(main, entry),
        plugin,
        imports.first,
        rollupPlugin({ typeCheck, preemption, fibers }, resolver),
        packagesPlugin(),
        imports.last,
        json({ preferConst: true }),
        commonJs(),
        xsPlugin(isOnXs ? "xs" : target ? "like-xs" : "node", globals),
        rewritesPlainCode && [preemptiblePlugin(fibers), isForBoard && takeFromSdkPlugin(resolver, file)],
      ],
      // Rollup's warnings are about its own work: import cycles, and the externals that are reported below.
      onLog: () => {},
    });

  let chunks: OutputChunk[];
  let files: string[];
  try {
    const plain = await link(file, options.needsMain ? undefined : loadAsMain.detect).catch((error: RollupError) => {
      if (!loadAsMain.worksAtLoad || !lacksMain(error, file)) throw error;
    });
    // An entry that links without a `main` does not want one.
    const isWrapped = loadAsMain.awaits || (loadAsMain.worksAtLoad && (!plain || entry === undefined));
    const built = isWrapped ? await link(LOADER, loadAsMain.wrap) : plain!;
    // Rollup writes no CommonJS for a top-level await, even one that ends up in a function.
    const takesTwoSteps = isWrapped && !isOnXs;
    chunks = await generate(built, takesTwoSteps ? { format: "es", inlineDynamicImports: true } : output);
    files = chunks.flatMap((chunk) => chunk.moduleIds).filter((id) => isAbsolute(id) && !partOf(id));
    if (takesTwoSteps) chunks = await generate(await reread(file, chunks[0]), output);
  } catch (error) {
    throw explain(error as RollupError, file);
  }

  const own = new Set(chunks.map((chunk) => chunk.fileName));
  const imported = new Set(chunks.flatMap((chunk) => [...chunk.imports, ...chunk.dynamicImports]));
  const externals = [...imported].filter((name) => !own.has(name));
  const missing = imports.missingAmong(externals);
  const withUsersCode = chunks.filter((chunk) => chunk.isEntry || chunk.moduleIds.some((id) => files.includes(id)));
  const { errors, warnings } = checkForXs(target ? withUsersCode.map(moduleOf) : []);
  const stoppers = missing.filter(({ name }) => !isForBoard || isRelative(name));
  errors.unshift(...stoppers.map((each) => describeMissing(each)));
  if (errors.length > 0) throw new CompileError(errors.join("\n"));
  const includes = externals.flatMap((name) => imports.includes.get(name) ?? []);
  return {
    chunks,
    files,
    externals,
    globals,
    resolver,
    creation: resolver.manifest.creation,
    includes,
    missing,
    warnings,
  };
}

async function generate(built: RollupBuild, output: OutputOptions): Promise<OutputChunk[]> {
  const generated = await built.generate({
    generatedCode: "es2015",
    sourcemap: "hidden",
    sourcemapPathTransform: (source, mapFile) => resolve(mapFile, "..", source),
    ...output,
  });
  await built.close();
  return generated.output.filter((each) => each.type === "chunk");
}

function reread(file: string, chunk: OutputChunk): Promise<RollupBuild> {
  const plugin: Plugin = { name: "reread", load: () => moduleOf(chunk) };
  return rollup({
    input: file,
    external: (id) => id !== file,
    makeAbsoluteExternalsRelative: false,
    treeshake: false,
    plugins: [plugin],
    onLog: () => {},
  });
}

function entryPlugin(file: string, entry: string | undefined): Plugin {
  const modules = new Map([
    [ENTRY, entry],
    [
      START_FIBERS,
      `import { startFibers } from ${JSON.stringify(builtFile("ports/common/fiber-test"))}; startFibers();`,
    ],
  ]);
  return {
    name: "entry",
    resolveId: (specifier, importer) =>
      modules.has(specifier) ? specifier : importer === ENTRY && specifier === "firmware" ? file : null,
    load: (id) => modules.get(id),
  };
}

export function noMainError(file: string): CompileError {
  return new CompileError(`${file}:1: error: the firmware has no main. Add: export default function main() { … }`);
}

function lacksMain({ code, id, exporter }: RollupError, file: string): boolean {
  return code === "MISSING_EXPORT" && id === ENTRY && exporter === file;
}

function explain(error: RollupError, file: string): Error {
  if (error instanceof UserError) return new CompileError(error.message.replace(/^Could not load .*?: (?=\S+)/, ""));
  if (lacksMain(error, file)) return noMainError(file);
  if (error.code === "INVALID_TLA_FORMAT")
    return new CompileError(`${error.id}: error: a device script cannot have a top-level await.`);
  if (error.plugin === "json")
    return new CompileError(`${error.id}: error: this is not valid JSON. ${(error.cause as Error).message}`);
  const isUsers = error.code && (!error.plugin || error.pluginCode === "PARSE_ERROR");
  const place = error.loc?.file ? `${error.loc.file}:${error.loc.line}: ` : "";
  return isUsers ? new CompileError(`${place}error: ${error.message}`) : (error as Error);
}
