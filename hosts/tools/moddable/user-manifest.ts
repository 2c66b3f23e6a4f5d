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
import { isSecretsFile, secretsNamedError } from "../../project/secrets.js";
import { UserError } from "../../project/user-error.js";
import { type Files, isOutputFolder, PROJECT_FOLDER } from "./output-folder.js";

/** What make and the shell take as part of a path, and the `*` and `$(NAME)` of mcconfig. */
const SAFE = /\$\(\w+\)|[\p{L}\p{N}_.@+*-]/gu;
const C_SOURCE = /\.(c|cc|cpp|m|h|hpp)$/;
/** What a compiler or a linker may look for in a folder. */
const HEADER_OR_LIBRARY = /\.(h|hh|hpp|inc|a)$/;
const MODULE = /\.(m?js|ts|json|c|cc|cpp|m|h|java|pio)$/;
/** The one kind of folder that mcconfig takes as a resource: an animation's frames. */
const FRAMES = /\.\d+fps$/;
const ANY = /./;
/** The variables that the SDK itself reads as paths, and the files that it takes where one is a folder. */
const SDK_VARIABLES = new Map([
  ["SDKCONFIGPATH", /^sdkconfig\./],
  ["PARTITIONS_FILE", ANY],
  ["PARTITIONS_FILE_FOR_TARGET", ANY],
  ["BOOTLOADERPATH", ANY],
]);
const VARIABLE = /\$\((\w+)\)/g;
const FILE_LISTS = ["modules", "resources", "data", "ble"];

export const makeCanRead = (path: string): boolean => /^[\\/:]*$/.test(path.replace(SAFE, ""));

export interface RelocationOptions {
  /** As mcconfig's `-p` takes it. */
  readonly platform: string;
  /** The files that the SDK need not build. */
  readonly bundled: readonly string[];
  /** What mcconfig's variables hold for the platform. */
  readonly variables: ReadonlyMap<string, string>;
  /** The names in `config` that the build gives other values. */
  readonly overridden: readonly string[];
}

/** Copies what a manifest's path needs. False if that is nothing, and the path is to be dropped. */
type Carry = (path: string, written: string) => boolean;

const variableName = (key: string): string => key.replace(/ \?=$/, "");

class Relocation {
  readonly files: Files = new Map();
  private readonly included = new Set<string>();
  /** The `build` variables that hold local paths. They are put in where they are used, since those paths move. */
  private readonly variables = new Map<string, string>();

  constructor(
    private readonly root: string,
    private readonly options: RelocationOptions,
  ) {}

  /** `place` is where the manifest will be within the build. */
  manifest(file: string, place: string): Manifest {
    const manifest = readManifest(file);
    objectAt(manifest, "creation", file);
    const chosen = sectionFor(manifest, this.options.platform, file);
    for (const section of [manifest, chosen]) this.define(section, file);
    this.section(manifest, file, place, true);
    for (const platform of Object.values(objectAt(manifest, "platforms", file))) {
      if (isObject(platform)) this.section(platform, file, place, platform === chosen);
    }
    return manifest;
  }

  private define(section: Manifest, file: string): void {
    for (const [key, written] of Object.entries(objectAt(section, "build", file))) {
      const name = variableName(key);
      const value = (name !== key && process.env[name]) || this.expand(String(written));
      if (value.startsWith("$(")) this.variables.delete(name);
      else this.variables.set(name, value.startsWith("./") ? dirname(file) + value.slice(1) : value);
    }
  }

  private expand(text: string): string {
    return text.replace(VARIABLE, (whole, name: string) => this.variables.get(name) ?? whole);
  }

  /** With the variables that mcconfig would put in, such as `$(PLATFORM)`. */
  private settle(path: string, from: string): string {
    return path.replace(VARIABLE, (whole, name: string) => {
      const value = this.options.variables.get(name) ?? process.env[name];
      if (value !== undefined) return value;
      throw new UserError(`${from}: ${whole} has no value for this target. Give it one in "build".`);
    });
  }

  private section(section: Manifest, file: string, place: string, isChosen: boolean): void {
    /** Keeps each path of a list that `carry` accepts. Absolute paths and those from a variable stay as they are. */
    const relocate = (list: unknown, key: string, carry: Carry): unknown[] =>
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
        // The variables of another platform are not known.
        if (item.includes("$(") && !isChosen) return [];
        const path = resolve(dirname(file), this.settle(item, file));
        if (!carry(path, written)) return [];
        return [`./${posix.relative(posix.dirname(place), this.placeOf(path))}${item.endsWith("/") ? "/" : ""}`];
      });
    const rewrite = (owner: Manifest, name: string, key: string, carry: Carry): void => {
      if (owner[name] === undefined) return;
      const list = relocate(owner[name], key, carry);
      owner[name] = typeof owner[name] === "string" && list.length === 1 ? list[0] : list;
    };

    rewrite(section, "include", "include", (path) => this.include(path, file));
    for (const key of FILE_LISTS) {
      const lists = objectAt(section, key, file);
      const excluded = new Set<string>();
      rewrite(lists, "~", key, (path) => this.exclude(path, excluded));
      for (const name of Object.keys(lists).filter((each) => each !== "~"))
        rewrite(lists, name, key, (path, written) => this.copyMatches(path, written, key, excluded, file));
    }
    rewrite(objectAt(section, "ffi", file), "sources", "ffi", (path) => this.copyFolder(path, ANY, file));
    const variables = objectAt(section, "build", file);
    for (const key in variables) {
      const value = String(variables[key]);
      const wanted = SDK_VARIABLES.get(variableName(key));
      if (key === "C_FLAGS" || key === "LIBRARIES") this.copyForFlags(value, file);
      else if (wanted ? !this.expand(value).startsWith("$(") : value.startsWith("./"))
        rewrite(variables, key, "build", (path) => !wanted || this.copyFolder(path, wanted, file));
    }
    delete section.standIns;
    for (const name of this.options.overridden) delete objectAt(section, "config", file)[name];
    rewrite(compilerOptionsOf(section, file), "types", "types", (path, written) => this.typings(path, written, file));
  }

  private typings(path: string, written: string, from: string): boolean {
    const found = [`${path}.d.ts`, path].find((each) => existsSync(each));
    if (!found) throw new UserError(`${from}: no file matches "${written}" in "types".`);
    if (isFolder(found)) this.copyFolder(found, /\.d\.ts$|^package\.json$/, from);
    else this.copy(found, from, true);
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
    if (isSecretsFile(path)) throw secretsNamedError(from);
    if (!existsSync(path)) throw new UserError(`${from} includes ${path}, which is not there.`);
    const place = this.placeOf(path);
    if (!this.included.has(place)) {
      this.included.add(place);
      this.files.set(place, JSON.stringify(this.manifest(path, place), null, 2));
    }
    return true;
  }

  /** mcconfig looks for the folder of a pattern that it is to leave out, so that is there, though its files are not. */
  private exclude(pattern: string, excluded: Set<string>): boolean {
    const matches = matchesOf(pattern);
    for (const { file } of matches) excluded.add(file);
    if (matches.length > 0) this.files.set(this.placeOf(join(dirname(pattern), ".keep")), "");
    return matches.length > 0;
  }

  private copyMatches(pattern: string, written: string, key: string, excluded: Set<string>, from: string): boolean {
    if (this.expand(written).endsWith("/")) return this.copyFolder(pattern, HEADER_OR_LIBRARY, from);
    const isModule = (path: string): boolean =>
      MODULE.test(path) && !/^manifest.*\.json$/.test(basename(path)) && !isFolder(path);
    const matches = matchesOf(pattern)
      .map(({ file }) => file)
      .filter((path) => (key === "modules" ? isModule(path) : !isFolder(path) || FRAMES.test(path)));
    // mcconfig would only warn, and the firmware would fail on the board.
    if (!matches.length) throw new UserError(`${from}: no file matches "${written}" in "${key}".`);
    const needed = matches.filter(
      (path) => !excluded.has(path) && (key !== "modules" || !this.options.bundled.includes(path)),
    );
    for (const path of needed) {
      if (!makeCanRead(basename(path)) && !C_SOURCE.test(path)) {
        throw new UserError(
          `${from} names ${path}, a name that the SDK's makefiles cannot read. Use letters, digits, - and _.`,
        );
      }
      if (isFolder(path)) this.copyFolder(path, ANY, from);
      else this.copy(path, from, key === "modules");
    }
    return needed.length > 0;
  }

  /** make, and not mcconfig, puts the variables into these, as in `-I$(LIB)/include`. */
  private copyForFlags(flags: string, from: string): void {
    for (const [written] of flags.matchAll(/\$\(\w+\)\S*/g)) {
      const path = this.expand(written);
      if (isAbsolute(path) && existsSync(path)) this.copyFolder(path, HEADER_OR_LIBRARY, from);
    }
  }

  /** The files with a `wanted` name anywhere below `path`, or else the file `path` itself. */
  private copyFolder(path: string, wanted: RegExp, from: string): true {
    if (!isFolder(path)) this.copy(path, from);
    else if (!isOutputFolder(path)) {
      for (const entry of readdirSync(path, { withFileTypes: true })) {
        const inner = join(path, entry.name);
        if (entry.name === "node_modules" || entry.name.startsWith(".") || isSecretsFile(inner)) continue;
        if (isFolder(inner) ? !entry.isSymbolicLink() : wanted.test(entry.name)) this.copyFolder(inner, wanted, from);
      }
    }
    return true;
  }

  private copy(path: string, from: string, isSource = false): void {
    const place = this.placeOf(path);
    if (this.files.has(place)) return;
    if (!existsSync(path)) throw new UserError(`${from} needs ${path}, which is not there.`);
    if (isSecretsFile(path)) throw secretsNamedError(from);
    if (C_SOURCE.test(path)) {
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
export function relocateManifest(file: string, options: RelocationOptions): { manifest: Manifest; files: Files } {
  const relocation = new Relocation(dirname(file), options);
  return { manifest: relocation.manifest(file, "manifest.json"), files: relocation.files };
}
