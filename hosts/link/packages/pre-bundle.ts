/**
 * Has esbuild turn others' code into plain ES modules: packages, CommonJS and JSON. It drops only top-level statements
 * that nothing refers to. All of a firmware's entries go through one build, in which each file is in one chunk, and so
 * has one instance.
 */
import { statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { BuildFailure, BuildResult } from "esbuild";
import type { Profile } from "../../compile/module.js";
import { input } from "../../project/inputs.js";
import { findAbove } from "../../project/installed.js";
import { Recent } from "../../project/recent.js";
import type { Resolver } from "../../project/resolver.js";
import { esbuild, faultIn } from "./find-entry.js";
import { withOwnNames } from "./own-names.js";
import { PackageFiles } from "./esbuild-plugin.js";
import type { Entry } from "./stubs.js";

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

const made = new Recent<{ last?: { bundled: PreBundle; stamps: string } }>(32);

/** `folder` is the project's. The same request is answered from memory, until one of its files changes. */
export async function preBundle(
  entries: readonly Entry[],
  resolver: Resolver,
  folder: string,
  profile: Profile,
): Promise<PreBundle> {
  const key = JSON.stringify([entries, folder, profile, resolver.options.isForBoard, [...resolver.manifest.modules]]);
  const known = made.get(key, [], () => ({}));
  if (known.last && known.last.stamps === stampsOf(known.last.bundled.inputs)) return known.last.bundled;
  const bundled = await bundleAfresh(entries, new PackageFiles(entries, resolver, folder, profile), folder);
  known.last = { bundled, stamps: stampsOf(bundled.inputs) };
  return bundled;
}

/** Differs after any of the paths has changed, appeared or gone. */
export function stampsOf(paths: readonly string[]): string {
  return paths.map((path) => statSync(input(path), { throwIfNoEntry: false })?.ctimeMs).join();
}

async function bundleAfresh(entries: readonly Entry[], files: PackageFiles, folder: string): Promise<PreBundle> {
  for (;;) {
    const { lessons } = files;
    const result = await build(entries, files, folder).then(
      (built) => files.learnOrderFrom(built),
      (failure: BuildFailure) => files.learnFrom(failure),
    );
    if (files.lessons > lessons) continue;
    if (result.errors.length > 0) throw faultIn(result.errors, folder);
    return outputOf(result as BuildResult, files, folder);
  }
}

function build(entries: readonly Entry[], files: PackageFiles, folder: string): Promise<BuildResult> {
  return esbuild({
    entryPoints: entries.map(({ file }, index) => ({
      in: `${index}`,
      out: basename(file).split(".")[0] + index,
    })),
    absWorkingDir: folder,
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
    sourcesContent: entries.some(({ isForTests }) => isForTests),
    metafile: true,
    plugins: [files.plugin()],
  });
}

function outputOf({ outputFiles, metafile }: BuildResult, packageFiles: PackageFiles, folder: string): PreBundle {
  const { loaded, sought } = packageFiles;
  const imported = new Set(Object.values(metafile!.outputs).flatMap(({ imports }) => imports.map(({ path }) => path)));
  const outside = Object.fromEntries(Object.entries(packageFiles.outside).filter(([name]) => imported.has(name)));
  const texts = new Map(outputFiles!.map(({ path, text }) => [basename(path), text]));
  // A map's sources are URLs. A stub is no file, and counts as a package's.
  const sourceAt = (url: string): string => {
    const path = resolve(folder, decodeURIComponent(url));
    return loaded.has(path) ? path : join(folder, "node_modules", url);
  };
  const chunks: Record<string, Chunk> = {};
  const entries: Record<string, string> = {};
  for (const [name, { entryPoint, inputs, exports }] of Object.entries(metafile!.outputs)) {
    if (name.endsWith(".map")) continue;
    const parsed: { sources: string[] } = JSON.parse(texts.get(`${name}.map`)!);
    const map = JSON.stringify({ ...parsed, sources: parsed.sources.map(sourceAt) });
    const files = Object.keys(inputs)
      .map((each) => resolve(folder, each))
      .filter((each) => loaded.has(each));
    chunks[name] = { code: withOwnNames(texts.get(name)!, map), map, files, exports };
    const entry = packageFiles.entryAt(entryPoint);
    if (entry) entries[entry.file] = name;
  }
  const packageJsons = [...new Set([...loaded].map(dirname))].flatMap((each) => findAbove(each, "package.json") ?? []);
  return { chunks, entries, outside, inputs: [...new Set([...loaded, ...packageJsons, ...sought])] };
}
