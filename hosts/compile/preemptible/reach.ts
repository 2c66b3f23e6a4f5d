/**
 * Which code `preemptible` can reach: all that is imported by a file which itself uses it, or imports one that does.
 * A package counts as a whole, since which of its files is loaded depends on who asks.
 */
import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { factsOf } from "../../project/facts.js";
import { packageFolder } from "../../project/installed.js";
import { isRelative, type Resolver } from "../../project/resolver.js";
import { isDependency } from "../../project/sdk-files.js";
import { UserError } from "../../project/user-error.js";
import type { Compiler } from "../compiler.js";
import { readPackageText, SOURCE } from "../../project/source-text.js";
import { isRewritable } from "./rewrite.js";

interface Unit {
  readonly usesIt: boolean;
  readonly specifiers: readonly string[];
}

interface Known extends Unit {
  readonly modified: number | undefined;
  /** By specifier: a file, a package as its package.json, or false for what is never rewritten. */
  readonly imports: Map<string, string | false>;
}

const NEVER_FIRMWARE = /^node:|^(xs-rtos|jest|@jest|typescript)(\/|$)/;

export class Reach {
  private readonly units = new Map<string, Known>();

  constructor(
    private readonly compiler: Compiler,
    private readonly resolverOf?: (file: string) => Resolver,
  ) {}

  /** The files and packages in reach, if any of `roots` could be run. Empty if none leads to a use. */
  from(roots: readonly string[]): Set<string> {
    const importers = new Map<string, string[]>();
    const users: string[] = [];
    const importsOf = (path: string): string[] =>
      [...this.units.get(path)!.imports.values()].filter((each) => each !== false);
    closure(roots, (path) => {
      if (this.refresh(path).usesIt) users.push(path);
      for (const each of importsOf(path)) importers.set(each, [...(importers.get(each) ?? []), path]);
      return importsOf(path);
    });
    const leadToUse = closure(users, (path) => importers.get(path) ?? []);
    return closure([...leadToUse], importsOf);
  }

  private refresh(path: string): Unit {
    const modified = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    let unit = this.units.get(path);
    if (!unit || unit.modified !== modified)
      this.units.set(path, (unit = { ...read(path), modified, imports: new Map() }));
    // An import that led nowhere is tried again, since it may have been written or installed.
    for (const specifier of unit.specifiers) {
      const found = unit.imports.get(specifier) ?? this.resolve(specifier, path);
      if (found !== undefined) unit.imports.set(specifier, found);
    }
    return unit;
  }

  private resolve(specifier: string, importer: string): string | false | undefined {
    try {
      const file = isPackage(importer) ? undefined : this.findFile(specifier, importer);
      if (file) return SOURCE.test(file) && isRewritable(file) && realpathSync(file);
    } catch (error) {
      // A faulty manifest or tsconfig.json is reported when a file of its project is compiled.
      if (!(error instanceof UserError)) throw error;
    }
    const folder = packageFolder(specifier, importer);
    return folder && join(realpathSync(folder), "package.json");
  }

  private findFile(specifier: string, importer: string): string | undefined {
    const resolver = this.resolverOf?.(importer);
    const named = resolver?.listed(specifier, importer);
    if (named?.kind === "file") return named.file;
    // JavaScript that has declarations beside it is found as those.
    const found = this.compiler.resolve(specifier, importer)?.replace(/\.d\.([cm]?)ts$/, ".$1js");
    if (found && existsSync(found) && (isRelative(specifier) || !isDependency(found))) return found;
    const sibling = isRelative(specifier) ? resolver?.unlisted(specifier, importer) : undefined;
    return sibling?.kind === "file" ? sibling.file : undefined;
  }
}

export function isInReach(reach: ReadonlySet<string>, file: string): boolean {
  if (reach.has(file)) return true;
  for (
    let folder = dirname(file);
    !folder.endsWith(`${sep}node_modules`) && folder !== dirname(folder);
    folder = dirname(folder)
  ) {
    if (reach.has(join(folder, "package.json"))) return true;
  }
  return false;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Less those of packages, and of folders that are hidden or cannot be read. */
export function sourcesIn(folder: string): string[] {
  return entriesOf(folder).flatMap((entry) => {
    if (entry.name.startsWith(".") || entry.name === "node_modules") return [];
    const path = join(folder, entry.name);
    return entry.isDirectory() ? sourcesIn(path) : entry.isFile() && SOURCE.test(path) ? [path] : [];
  });
}

const isPackage = (path: string): boolean => path.endsWith(`${sep}package.json`);

function closure(start: readonly string[], next: (path: string) => readonly string[]): Set<string> {
  const found = new Set(start);
  for (const path of found) for (const each of next(path)) found.add(each);
  return found;
}

/** Whoever loads a file that cannot be read will say why. Here it may be one that nobody loads. */
function read(path: string): Unit {
  try {
    const { usesIt, specifiers } = isPackage(path) ? readPackage(path) : readFile(path);
    return {
      usesIt,
      specifiers: specifiers.filter((each) => !NEVER_FIRMWARE.test(each)),
    };
  } catch {
    return { usesIt: false, specifiers: [] };
  }
}

function readFile(file: string): Unit {
  const { namesPreemptible, imports } = factsOf(file);
  return { usesIt: namesPreemptible, specifiers: imports.map(({ specifier }) => specifier) };
}

function readPackage(file: string): Unit {
  const { dependencies, peerDependencies, optionalDependencies, devDependencies } = JSON.parse(readPackageText(file));
  const specifiers = Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies });
  const usesIt =
    "xs-rtos" in { ...dependencies, ...peerDependencies, ...devDependencies } &&
    sourcesIn(dirname(file)).some((each) => factsOf(each).namesPreemptible);
  return { usesIt, specifiers };
}
