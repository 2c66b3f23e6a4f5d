/**
 * Carries a user's manifest into a build. The local files that it names are copied, and its paths
 * changed to match, because the SDK's makefiles cannot read from a folder with a space in its name.
 */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join, posix, relative, resolve, sep } from "node:path";
import { readSourceText } from "../../project/source-text.js";
import {
  isObject,
  isOurManifest,
  type Manifest,
  objectAt,
  readManifest,
  sectionFor,
} from "../../project/manifest-file.js";
import { compilerOptionsOf } from "../../project/merged-manifest.js";
import { isFolder, matchesOf } from "../../project/module-table.js";
import { UserError } from "../../project/user-error.js";
import { type Files, isOutputFolder, PROJECT_FOLDER } from "./output-folder.js";

/** What make and the shell take as part of a path, and the `*` and `$(NAME)` of mcconfig. */
const SAFE = /\$\(\w+\)|[\p{L}\p{N}_.@+*-]/gu;
const C_SOURCE = /\.(c|cc|cpp|m|h|hpp)$/;
const MODULE = /\.(m?js|ts|json|c|cc|cpp|m|h|java|pio)$/;
/** The variables that the SDK's own makefiles read as paths. */
const SDK_VARIABLES = /^(SDKCONFIGPATH|PARTITIONS_FILE|PARTITIONS_FILE_FOR_TARGET|BOOTLOADERPATH)\b/;
const FILE_LISTS = ["modules", "resources", "data", "ble"];

export const makeCanRead = (path: string): boolean => /^[\\/:]*$/.test(path.replace(SAFE, ""));

class Relocation {
  readonly files: Files = new Map();
  private readonly included = new Set<string>();
  /** The `build` variables that hold local paths. They are put in where they are used, since those paths move. */
  private readonly variables = new Map<string, string>();

  constructor(
    private readonly root: string,
    private readonly bundled: readonly string[],
    private readonly platform: string,
  ) {}

  /** `place` is where the manifest will be within the build. */
  manifest(file: string, place: string): Manifest {
    const manifest = readManifest(file);
    objectAt(manifest, "creation", file);
    for (const section of [manifest, sectionFor(manifest, this.platform, file)]) this.define(section, file);
    this.section(manifest, file, place);
    for (const platform of Object.values(objectAt(manifest, "platforms", file))) {
      if (isObject(platform)) this.section(platform, file, place);
    }
    return manifest;
  }

  private define(section: Manifest, file: string): void {
    for (const [key, written] of Object.entries(objectAt(section, "build", file))) {
      const name = key.replace(/ \?=$/, "");
      const value = (name !== key && process.env[name]) || this.expand(String(written));
      if (value.startsWith("$(")) this.variables.delete(name);
      else this.variables.set(name, value.startsWith("./") ? dirname(file) + value.slice(1) : value);
    }
  }

  private expand(text: string): string {
    return text.replace(/\$\((\w+)\)/g, (whole, name: string) => this.variables.get(name) ?? whole);
  }

  private section(section: Manifest, file: string, place: string): void {
    /** Keeps each path of a list that `carry` accepts. Absolute paths and those from a variable stay as they are. */
    const relocate = (list: unknown, key: string, carry: (path: string, written: string) => boolean): unknown[] =>
      [list].flat().flatMap((written): unknown[] => {
        if (isObject(written)) {
          if (written.characterFiles) written.characterFiles = this.characterFiles(written, file);
          return "source" in written
            ? relocate(written.source, key, carry).map((source) => ({ ...written, source }))
            : [written];
        }
        if (typeof written !== "string")
          throw new UserError(`${file}: "${key}" must hold paths, not ${JSON.stringify(written)}.`);
        if (
          written.startsWith("$(") ? this.expand(written).startsWith("$(") : isAbsolute(written) && makeCanRead(written)
        )
          return [written];
        const item = this.expand(written);
        const path = resolve(dirname(file), item);
        const variable = path.indexOf("$(");
        if (variable >= 0 || item.endsWith("/"))
          this.copy(variable >= 0 ? dirname(path.slice(0, variable + 1)) : path, file);
        else if (!carry(path, written)) return [];
        return [`./${posix.relative(posix.dirname(place), this.placeOf(path))}${item.endsWith("/") ? "/" : ""}`];
      });
    const rewrite = (owner: Manifest, name: string, key: string, carry: Parameters<typeof relocate>[2]): void => {
      if (owner[name] === undefined) return;
      const list = relocate(owner[name], key, carry);
      owner[name] = typeof owner[name] === "string" && list.length === 1 ? list[0] : list;
    };

    rewrite(section, "include", "include", (path) => this.include(path, file));
    for (const key of FILE_LISTS) {
      const lists = objectAt(section, key, file);
      for (const name in lists)
        rewrite(lists, name, key, (path, written) => this.copyMatches(path, written, key, name, file));
    }
    const whole = (path: string): boolean => (this.copy(path, file), true);
    rewrite(objectAt(section, "ffi", file), "sources", "ffi", whole);
    const variables = objectAt(section, "build", file);
    for (const name in variables) {
      const value = String(variables[name]);
      const isLocal = SDK_VARIABLES.test(name) ? !this.expand(value).startsWith("$(") : value.startsWith("./");
      if (isLocal) rewrite(variables, name, "build", whole);
    }
    rewrite(compilerOptionsOf(section, file), "types", "types", (path, written) => this.typings(path, written, file));
  }

  private typings(path: string, written: string, from: string): boolean {
    const found = [`${path}.d.ts`, path].find((each) => existsSync(each));
    if (!found) throw new UserError(`${from}: no file matches "${written}" in "types".`);
    this.copy(found, from, true);
    return true;
  }

  /** mcconfig takes these from the folder of the first manifest, whichever one names them. */
  private characterFiles(font: Manifest, from: string): string[] {
    return [font.characterFiles].flat().map((written) => {
      const path = resolve(this.root, String(written));
      this.copy(path, from);
      return `./${this.placeOf(path)}`;
    });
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
    if (!this.included.has(place)) {
      this.included.add(place);
      this.files.set(place, JSON.stringify(this.manifest(path, place), null, 2));
    }
    return true;
  }

  private copyMatches(pattern: string, written: string, key: string, target: string, from: string): boolean {
    const isModule = (path: string): boolean =>
      MODULE.test(path) && !/^manifest.*\.json$/.test(basename(path)) && !isFolder(path);
    const matches = matchesOf(pattern)
      .map(({ file }) => file)
      .filter((path) => key !== "modules" || isModule(path));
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
export function relocateManifest(
  file: string,
  bundled: readonly string[],
  platform = "esp32",
): { manifest: Manifest; files: Files } {
  const relocation = new Relocation(dirname(file), bundled, platform);
  return { manifest: relocation.manifest(file, "manifest.json"), files: relocation.files };
}
