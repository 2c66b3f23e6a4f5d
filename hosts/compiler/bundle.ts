/** Bundles a firmware: for XS as two modules, and for Node as one that borrows the running kernel. */
import { realpathSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { type OutputChunk, type OutputOptions, type Plugin, rollup, type RollupError } from "rollup";
import { optimizerPlugin } from "../optimizer/optimizer.js";
import { builtFile, DEVICE_ENTRIES, partOf } from "../package-files.js";
import { UserError } from "../user-error.js";
import type { CompileOptions } from "./compiler.js";
import { CompileError } from "./diagnostics.js";
import { rollupPlugin } from "./rollup-plugin.js";
import { readSourceText } from "./source-text.js";

export interface BundleOptions extends Pick<CompileOptions, "typeCheck" | "preemption" | "fibers"> {
  /** The firmware's main file. */
  readonly file: string;
  /** JavaScript to bundle as the entry, in place of `file`. It imports that file as "firmware", and others by path. */
  readonly entry?: string;
}

export interface BundledModule {
  readonly code: string;
  /** A source map as JSON, with absolute paths. */
  readonly map: string;
}

interface Contents {
  /** The user's files that went in. */
  readonly files: readonly string[];
  /** Imports that no file answers to, which are left to the host: Moddable's modules. */
  readonly externals: readonly string[];
}

export interface XsBundle extends Contents {
  /** What the firmware uses of src/ and ports/, and its own files that say "use preload". */
  readonly kernel: BundledModule;
  /** The user's code and the entry. It imports from "./kernel.js". */
  readonly firmware: BundledModule;
}

const ENTRY = "\0entry";
/** Imported first, since a module may call task code as it loads. */
const START_FIBERS = "\0start-fibers";

/** A compiled firmware with an `entry` is for a native port, and so has fibers, unless `fibers` is false. */
export async function bundle(options: BundleOptions): Promise<XsBundle> {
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
      (isAbsolute(id) && partOf(id)) || getModuleInfo(id)!.meta.isPreloaded ? "kernel" : "firmware",
  });
  const named = (name: string): BundledModule => moduleOf(chunks.find((chunk) => chunk.fileName === name));
  return { kernel: named("kernel.js"), firmware: named("firmware.js"), ...contents };
}

/** CommonJS, so that each run can evaluate it afresh. It requires "xs-rtos" and "xs-rtos/runtime". */
export async function bundleForNode(options: BundleOptions): Promise<BundledModule & Contents> {
  const own = Object.keys(DEVICE_ENTRIES);
  const { chunks, files, externals } = await build(options, own, {
    format: "cjs",
    exports: "named",
    interop: "auto",
    inlineDynamicImports: true,
    dynamicImportInCjs: false,
  });
  return { ...moduleOf(chunks[0]), files, externals: externals.filter((name) => !own.includes(name)) };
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
  try {
    const built = await rollup({
      input: options.entry === undefined ? file : ENTRY,
      external,
      preserveEntrySignatures: "allow-extension",
      plugins: [
        entryPlugin(file, options.entry),
        rollupPlugin({ typeCheck: options.typeCheck, preemption: options.preemption, fibers: options.fibers }),
        nodeResolve({ exportConditions: ["moddable"], preferBuiltins: false }),
      ],
      // Rollup's warnings are about its own work: import cycles, and the externals that are reported below.
      onLog: () => {},
    });
    const generated = await built.generate({
      generatedCode: "es2015",
      sourcemap: "hidden",
      sourcemapPathTransform: (source, mapFile) => resolve(mapFile, "..", source),
      ...output,
    });
    await built.close();
    const chunks = generated.output.filter((each) => each.type === "chunk");
    const own = new Set(chunks.map((chunk) => chunk.fileName));
    return {
      chunks,
      files: chunks.flatMap((chunk) => chunk.moduleIds).filter((id) => isAbsolute(id) && !partOf(id)),
      externals: [...new Set(chunks.flatMap((chunk) => [...chunk.imports, ...chunk.dynamicImports]))].filter(
        (name) => !own.has(name),
      ),
    };
  } catch (error) {
    throw explain(error as RollupError, file);
  }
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

function explain(error: RollupError, file: string): Error {
  if (error instanceof UserError) return new CompileError(error.message.replace(/^Could not load .*?: (?=\S+)/, ""));
  if (error.code === "MISSING_EXPORT" && error.id === ENTRY && error.exporter === file) return noMainError(file);
  if (error.code === "INVALID_TLA_FORMAT") {
    return new CompileError(
      `${error.id}: error: the simulator cannot run a top-level await. Move it into an async main().`,
    );
  }
  return error.code && !error.plugin ? new CompileError(`error: ${error.message}`) : (error as Error);
}
