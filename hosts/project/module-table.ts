/** Turns the `modules` of merged manifests into a table of names, by mcconfig's rules. */
import { readdirSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { input } from "./inputs.js";
import { EXAMPLE_SECRETS, SECRETS } from "./secrets.js";

export interface ModulePattern {
  /** Absolute. Its last part is a name with or without an extension, or a prefix and `*`. */
  readonly path: string;
  /** The manifest that holds it. */
  readonly manifest: string;
  /** Set where mcconfig makes the module with a tool, such as cdv. */
  readonly transform?: unknown;
}

/** By the keys of a manifest's list, such as "modules". */
export type Patterns = ReadonlyMap<string, readonly ModulePattern[]>;

export interface ListedModule {
  readonly manifest: string;
  /** Missing where the SDK is not there to read, and for a module that mcconfig generates. */
  readonly file?: string;
  /** Whether a key is its very name, and no `*`. */
  readonly isNamed?: boolean;
  /** The last of those that were given this name too, which mcconfig leaves out. */
  readonly hides?: ListedModule;
}

export const isFolder = (path: string): boolean => {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
};

/** The entries of a folder that a pattern takes, each with what it puts for a name's `*`. No `*` takes secrets. */
export function matchesOf(pattern: string): { file: string; name: string }[] {
  const [folder, wanted] = [dirname(pattern), basename(pattern)];
  const star = wanted.lastIndexOf("*");
  return (isFolder(folder) ? readdirSync(folder).sort() : []).flatMap((entry) => {
    const stem = entry.replace(/\.d\.ts$|\.[^.]*$/, "");
    const isSecrets = entry === SECRETS || entry === EXAMPLE_SECRETS;
    const fits = star >= 0 ? stem.startsWith(wanted.slice(0, star)) && !isSecrets : stem === wanted || entry === wanted;
    return fits && !entry.startsWith(".") ? { file: join(folder, entry), name: stem.slice(Math.max(star, 0)) } : [];
  });
}

export function isScript(file: string): boolean {
  return /\.(m?js|ts|json)$/.test(file) && !/\.d\.ts$|^manifest.*\.json$/.test(basename(file));
}

const scriptsMatching = (pattern: string): string =>
  matchesOf(pattern)
    .map(({ file }) => file)
    .filter(isScript)
    .join();

/** As `matchesOf`, for a pattern of which only the scripts matter. */
export const scriptsOf = (pattern: string): ReturnType<typeof matchesOf> => matchesOf(input(pattern, scriptsMatching));

/**
 * The first file to be given a name keeps it, and a file has only the first name that it is given. No `*` takes one of
 * `standIns`.
 */
export function moduleTable(patterns: Patterns, standIns: ReadonlySet<string>): Map<string, ListedModule> {
  const table = new Map<string, ListedModule>();
  const taken = new Set(patterns.get("~")?.flatMap(({ path }) => matchesOf(path).map(({ file }) => file)));
  for (const [target, sources] of patterns) {
    for (const { path, manifest, transform } of sources) {
      for (const { file, name: stem } of scriptsOf(path)) {
        const isHeader = extname(file) === ".h" && (transform === "cdv" || stem.endsWith(".cdv"));
        if (!(isScript(file) || isHeader) || taken.has(file) || isFolder(file)) continue;
        if (standIns.has(file) && basename(path).includes("*")) continue;
        taken.add(file);
        const name = nameOf(target, isHeader ? stem.replace(/\.cdv$/, "") : stem);
        const listed = { manifest, file: isHeader || transform ? undefined : file, isNamed: !target.includes("*") };
        table.set(name, table.has(name) ? { ...table.get(name)!, hides: listed } : listed);
      }
    }
  }
  return table;
}

export function nameOf(target: string, stem: string): string {
  return target.includes("*") ? target.slice(0, target.lastIndexOf("*")) + stem : target.replace(/\|[^|]*$/, "");
}
