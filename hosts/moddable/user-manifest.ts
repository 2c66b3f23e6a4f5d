/**
 * Carries a user's manifest into a build. The local files that it names are copied, and its paths
 * changed to match, because the SDK's makefiles cannot read from a folder with a space in its name.
 */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, posix, relative, resolve, sep } from "node:path";
import { readSourceText } from "../compiler/source-text.js";
import { PACKAGE_ROOT } from "../package-files.js";
import { UserError } from "../user-error.js";
import { type Files, isOutputFolder, PROJECT_FOLDER } from "./output-folder.js";

export type Manifest = Record<string, unknown>;

/** What make and the shell take as part of a path, and the `*` and `$(NAME)` of mcconfig. */
const SAFE = /\$\(\w+\)|[\p{L}\p{N}_.@+*-]/gu;
const C_SOURCE = /\.(c|cc|cpp|m|h|hpp)$/;
const MODULE = /\.(m?js|ts|json|c|cc|cpp|m|h|java|pio)$/;
const FILE_LISTS = ["modules", "resources", "data", "ble"];

export const makeCanRead = (path: string): boolean => /^[\\/:]*$/.test(path.replace(SAFE, ""));

const isObject = (value: unknown): value is Manifest =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
const isOurManifest = (file: string): boolean =>
  file === join(PACKAGE_ROOT, "manifest.json") || file.endsWith(join(sep, "node_modules/xs-rtos/manifest.json"));

/** The manifest.json beside the firmware, or above it in the same package. */
export function findUserManifest(firmware: string): string | undefined {
  let nearest: string | undefined;
  for (let folder = dirname(firmware); ; folder = dirname(folder)) {
    const file = join(folder, "manifest.json");
    if (!nearest && existsSync(file) && !isOurManifest(file)) nearest = file;
    if (existsSync(join(folder, "package.json"))) return nearest;
    if (folder === dirname(folder)) return nearest === join(dirname(firmware), "manifest.json") ? nearest : undefined;
  }
}

function readManifest(file: string): Manifest {
  const text = readSourceText(file);
  try {
    const manifest: unknown = JSON.parse(text);
    if (isObject(manifest)) return manifest;
  } catch (error) {
    const position = /position (\d+)/.exec(String(error));
    const line = position ? `:${text.slice(0, Number(position[1])).split("\n").length}` : "";
    throw new UserError(`${file}${line}: this is not valid JSON. ${(error as Error).message.replace(/\s+/g, " ")}`);
  }
  throw new UserError(`${file} is not a manifest: it must hold one JSON object.`);
}

/** The entries of a folder that mcconfig would take for a pattern: a name with any extension, or a prefix and `*`. */
function matchesOf(pattern: string): string[] {
  const [folder, name] = [dirname(pattern), basename(pattern)];
  const star = name.lastIndexOf("*");
  const matches = (entry: string): boolean =>
    star >= 0 ? entry.startsWith(name.slice(0, star)) : entry === name || entry.replace(/(\.d)?\.\w+$/, "") === name;
  const entries = isFolder(folder) ? readdirSync(folder) : [];
  return entries.filter((entry) => !entry.startsWith(".") && matches(entry)).map((entry) => join(folder, entry));
}

class Relocation {
  readonly files: Files = new Map();

  constructor(
    private readonly root: string,
    private readonly bundled: readonly string[],
  ) {}

  /** `place` is where the manifest will be within the build. */
  manifest(file: string, place: string): Manifest {
    const manifest = readManifest(file);
    this.object(manifest, "creation", file);
    this.section(manifest, file, place);
    for (const platform of Object.values(this.object(manifest, "platforms", file))) {
      if (isObject(platform)) this.section(platform, file, place);
    }
    return manifest;
  }

  private section(section: Manifest, file: string, place: string): void {
    /** Keeps each path of a list that `carry` accepts. Absolute paths and those from a variable stay as they are. */
    const relocate = (list: unknown, key: string, carry: (path: string, written: string) => boolean): unknown[] =>
      [list].flat().flatMap((item): unknown[] => {
        if (isObject(item))
          return "source" in item ? relocate(item.source, key, carry).map((source) => ({ ...item, source })) : [item];
        if (typeof item !== "string")
          throw new UserError(`${file}: "${key}" must hold paths, not ${JSON.stringify(item)}.`);
        if (item.startsWith("$(") || (isAbsolute(item) && makeCanRead(item))) return [item];
        const path = resolve(dirname(file), item);
        const variable = path.indexOf("$(");
        if (variable >= 0 || item.endsWith("/"))
          this.copy(variable >= 0 ? dirname(path.slice(0, variable + 1)) : path, file);
        else if (!carry(path, item)) return [];
        return [`./${posix.relative(posix.dirname(place), this.placeOf(path))}${item.endsWith("/") ? "/" : ""}`];
      });
    const rewrite = (owner: Manifest, name: string, key: string, carry: Parameters<typeof relocate>[2]): void => {
      if (owner[name] === undefined) return;
      const list = relocate(owner[name], key, carry);
      owner[name] = typeof owner[name] === "string" && list.length === 1 ? list[0] : list;
    };

    rewrite(section, "include", "include", (path) => this.include(path, file));
    for (const key of FILE_LISTS) {
      const lists = this.object(section, key, file);
      for (const name in lists)
        rewrite(lists, name, key, (path, written) => this.copyMatches(path, written, key, name, file));
    }
    const whole = (path: string): boolean => (this.copy(path, file), true);
    rewrite(this.object(section, "ffi", file), "sources", "ffi", whole);
    const variables = this.object(section, "build", file);
    for (const name in variables)
      if (String(variables[name]).startsWith("./")) rewrite(variables, name, "build", whole);
  }

  private object(section: Manifest, key: string, file: string): Manifest {
    const value = section[key] ?? {};
    if (isObject(value)) return value;
    throw new UserError(`${file}: "${key}" must be an object, not ${JSON.stringify(value)}.`);
  }

  private placeOf(path: string): string {
    const escape = (name: string): string =>
      name === ".."
        ? "_up"
        : makeCanRead(name) && !name.includes(":")
          ? name
          : name.replace(/[^\w.*-]/g, (c) => `_${c.charCodeAt(0).toString(16)}`);
    return posix.join(PROJECT_FOLDER, ...relative(this.root, path).split(sep).map(escape));
  }

  /** The build brings its own kernel, so the package's manifest is left out. */
  private include(path: string, from: string): boolean {
    if (isOurManifest(path)) return false;
    if (!existsSync(path)) throw new UserError(`${from} includes ${path}, which is not there.`);
    const place = this.placeOf(path);
    if (!this.files.has(place)) {
      // Set first, so that manifests may include one another.
      this.files.set(place, "");
      this.files.set(place, JSON.stringify(this.manifest(path, place), null, 2));
    }
    return true;
  }

  private copyMatches(pattern: string, written: string, key: string, target: string, from: string): boolean {
    const isModule = (path: string): boolean =>
      MODULE.test(path) && !/^manifest.*\.json$/.test(basename(path)) && !isFolder(path);
    const matches = matchesOf(pattern).filter((path) => key !== "modules" || isModule(path));
    // mcconfig would only warn, and the firmware would fail on the board.
    if (!matches.length && target !== "~") throw new UserError(`${from}: no file matches "${written}" in "${key}".`);
    const needed = matches.filter((path) => key !== "modules" || !this.bundled.includes(path));
    for (const path of needed) {
      if (!makeCanRead(basename(path)) && !C_SOURCE.test(path)) {
        throw new UserError(
          `${from} names ${path}, a name that the SDK's makefiles cannot read. Use letters, digits, - and _.`,
        );
      }
      this.copy(path, from, key === "modules");
    }
    return needed.length > 0;
  }

  private copy(path: string, from: string, isSource = false): void {
    const place = this.placeOf(path);
    if (this.files.has(place)) return;
    if (!existsSync(path)) throw new UserError(`${from} needs ${path}, which is not there.`);
    if (isFolder(path)) {
      if (isOutputFolder(path)) return;
      const entries = readdirSync(path, { withFileTypes: true }).filter(
        ({ name }) => name !== "node_modules" && !name.startsWith("."),
      );
      for (const entry of entries)
        if (!entry.isSymbolicLink() || !isFolder(join(path, entry.name))) this.copy(join(path, entry.name), from);
    } else if (C_SOURCE.test(path)) {
      this.files.set(place, "");
      this.files.set(place, this.withHeaders(path, place));
    } else {
      this.files.set(place, isSource ? readSourceText(path) : readFileSync(path));
    }
  }

  /** A C compiler takes any code page but not UTF-16, so other bytes pass through as they are. */
  private withHeaders(path: string, place: string): Buffer {
    const bytes = readFileSync(path);
    const text = (bytes.includes(0) ? Buffer.from(readSourceText(path)) : bytes).toString("latin1");
    const rewritten = text.replace(/(#\s*include\s*")([^"\n]+)"/g, (line, lead: string, name: string) => {
      const header = resolve(dirname(path), Buffer.from(name, "latin1").toString());
      if (!existsSync(header) || isFolder(header)) return line;
      this.copy(header, path);
      return `${lead}${Buffer.from(posix.relative(posix.dirname(place), this.placeOf(header))).toString("latin1")}"`;
    });
    return Buffer.from(rewritten, "latin1");
  }
}

/** The manifest as it must read at the top of a build, and the files to go with it, less those in the bundle. */
export function relocateManifest(file: string, bundled: readonly string[]): { manifest: Manifest; files: Files } {
  const relocation = new Relocation(dirname(file), bundled);
  return { manifest: relocation.manifest(file, "manifest.json"), files: relocation.files };
}
