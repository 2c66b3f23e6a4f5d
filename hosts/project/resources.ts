/** What `Resource` finds: the files of the manifests' `data` and `resources`, by the names that mcconfig gives them. */
import { basename, dirname, extname } from "node:path";
import type { ResourceFile } from "./flash-layout.js";
import { input } from "./inputs.js";
import type { MergedManifest } from "./merged-manifest.js";
import { isFolder, matchesOf, nameOf, type Patterns } from "./module-table.js";

const NEVER_RESOURCES = /\.(c|cc|cpp|h|java|js|json|m)$/;

/** By a source's extension: how the names of what mcconfig makes of it end. */
const CONVERTED: Readonly<Record<string, readonly string[]>> = {
  ".act": [".cct"],
  ".gif": [".cs"],
  ".jpeg": [".cs"],
  ".jpg": [".cs"],
  ".wav": [".maud"],
  ".ttf": [],
  ".otf": [],
};

/** By the suffix of the key that names a PNG file. */
function bitmapEndings(suffix: string): string[] {
  if (suffix.startsWith("-image")) return [".cs"];
  const extension = /^-mask|-monochrome/.test(suffix) ? ".bm4" : ".bmp";
  const parts = suffix.startsWith("-color")
    ? ["-color"]
    : /^-(alpha|mask)/.test(suffix)
      ? ["-alpha"]
      : ["-color", "-alpha"];
  return parts.map((part) => part + extension);
}

function convertedEndings(extension: string, suffix: string): readonly string[] | undefined {
  if (extension === ".png") return bitmapEndings(suffix);
  return extension === ".fnt" && suffix === "-mask" ? [".bf4"] : CONVERTED[extension];
}

const filesMatching = (pattern: string): string =>
  matchesOf(pattern)
    .map(({ file }) => file)
    .join();

/** Each file once, under the first key that takes it, with that key's name for it and its suffix. */
function* filesOf(patterns: Patterns, taken: Set<string>): Generator<{ file: string; stem: string; suffix: string }> {
  const keys = [...patterns.keys()].sort((a, b) => Number(b === "~") - Number(a === "~"));
  for (const key of keys) {
    for (const { path } of patterns.get(key)!) {
      for (const { file, name } of matchesOf(input(path, filesMatching))) {
        if (taken.has(file) || isFolder(file)) continue;
        taken.add(file);
        // The image keeps no folders.
        const stem = basename(nameOf(key, name).replace(":", "/"));
        if (key !== "~") yield { file, stem, suffix: /[*|]([^*|]*)$/.exec(key)?.[1] ?? "" };
      }
    }
  }
}

/** The first file to be given a name keeps it, and `data` comes first. */
export function resourcesOf({ data, resources }: MergedManifest): Record<string, ResourceFile> {
  const table = new Map<string, ResourceFile>();
  const add = (name: string, file: string, isConverted = false): unknown =>
    table.has(name) || table.set(name, { file, isConverted });
  const taken = new Set<string>();
  for (const { file, stem } of filesOf(data, taken)) add(stem + extname(file), file);
  for (const { file, stem, suffix } of filesOf(resources, taken)) {
    const extension = extname(file);
    const endings = convertedEndings(extension, suffix);
    if (extension === ".json" && dirname(file).endsWith("strings"))
      add(`locals.${basename(file, extension)}.mhr`, file, true);
    else if (endings) for (const ending of endings) add(stem + ending, file, true);
    else if (!NEVER_RESOURCES.test(file)) add(stem + extension, file);
  }
  return Object.fromEntries(table);
}
