/** Reads a manifest and all that it includes, for one platform, as the SDK's mcconfig does. */
import { existsSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { input } from "./inputs.js";
import { UserError } from "./user-error.js";
import {
  isObject,
  isOurManifest,
  type Manifest,
  mergeInto,
  objectAt,
  readManifest,
  sectionFor,
} from "./manifest-file.js";
import { type ListedModule, type ModulePattern, moduleTable, nameOf, type Patterns } from "./module-table.js";
import { BASE_MANIFEST, isSdkLibrary, pathWithin } from "./sdk-files.js";
import { findTarget } from "./targets/index.js";
import { standInTable } from "./stand-ins.js";

export interface MergedManifest {
  readonly modules: ReadonlyMap<string, ListedModule>;
  /** Files by the names of the modules whose place they take in a simulation. */
  readonly standIns: ReadonlyMap<string, string>;
  readonly data: Patterns;
  readonly resources: Patterns;
  readonly config: Manifest;
  readonly defines: Manifest;
  /** mcconfig's own, and those of `build`. */
  readonly variables: ReadonlyMap<string, string>;
  /** The last folder that SDKCONFIGPATH names among the SDK's, and among the project's. */
  readonly sdkconfig: { readonly sdk?: string; readonly own?: string };
  /** What the project's own manifests set. The target has the rest. */
  readonly creation: Manifest;
  /** Names, and prefixes that end in `*`. */
  readonly preload: readonly string[];
  /** The declaration files that the project's own manifests give TypeScript. */
  readonly typings: readonly string[];
  /** What the manifests have to say against this platform. */
  readonly errors: readonly string[];
  /** The project's own manifests. */
  readonly files: readonly string[];
  /** The SDK's manifests that are included, from `$(MODDABLE)`. */
  readonly sdkManifests: readonly string[];
  /** Those of them that are not there to read. */
  readonly unread: readonly string[];
  /** Whether there may be modules that are not listed: from a git repository, or a folder of an absent SDK. */
  readonly hasUnlisted: boolean;
}

export interface MergeOptions {
  /** As mcconfig's `-p` takes it. */
  readonly platform: string;
  readonly sdk: string | undefined;
}

/** Stands for `$(MODDABLE)` where there is no SDK, so that paths into it can still be told. */
export const NO_SDK = resolve("/(the Moddable SDK)");
const DESKTOP = process.platform === "win32" ? "win" : process.platform === "darwin" ? "mac" : "lin";

interface Section {
  readonly file: string;
  readonly values: Manifest;
  readonly isOwn: boolean;
}

const strings = (list: unknown): string[] => [list].flat().filter((each) => typeof each === "string");

function initialVariables(root: string, platform: string): Map<string, string> {
  const [family, board] = platform.split("/");
  const boardFolder = board && join(root, "build/devices", family, "targets", board);
  const bluetooth = family === "esp32" ? "nimble" : family === DESKTOP ? "sim" : family;
  return new Map(
    Object.entries({
      MODDABLE: root,
      PLATFORM: family,
      FULLPLATFORM: platform,
      ...(board && {
        SUBPLATFORM: board,
        SUBPLATFORMDIRECTORY: boardFolder,
        SUBPLATFORMMANIFEST: join(boardFolder, "manifest.json"),
      }),
      ...(family === "esp32" && { ESP32_SUBCLASS: findTarget(platform)?.chip.name ?? "esp32" }),
      USERHOME: homedir(),
      BLEMODULEPATH: join(root, "modules/network/ble", bluetooth),
      BUILD_SIMULATOR: join(root, "build/simulators"),
      // The SDK's own manifests define these, where they can be read.
      BUILD: join(root, "build"),
      MODULES: join(root, "modules"),
      COMMODETTO: join(root, "modules/commodetto"),
      PIU: join(root, "modules/piu"),
      IO: join(root, "modules/io"),
      TYPINGS: join(root, "typings"),
    }),
  );
}

class Merger {
  private readonly root: string;
  private readonly platform: string;
  private readonly variables: Map<string, string>;
  private readonly seen = new Set<string>();
  /** In the order of merging: a manifest comes after those that it includes. */
  private readonly sections: Section[] = [];
  private readonly sdkManifests: string[] = [];
  private readonly unread: string[] = [];
  private readonly sdkconfig: { sdk?: string; own?: string } = {};
  private hasUnlisted = false;

  constructor({ platform, sdk }: MergeOptions) {
    this.root = sdk ?? NO_SDK;
    this.platform = platform.replace(/^sim\b/, DESKTOP);
    this.variables = initialVariables(this.root, this.platform);
  }

  /** Every build includes the SDK's base manifest first. */
  merge(file: string | undefined): MergedManifest {
    const base = join(this.root, BASE_MANIFEST);
    if (file === undefined) this.include(base, base, false);
    else {
      this.variables.set("NAME", basename(dirname(file)));
      this.read(file, true, [base]);
    }
    const own = this.sections.filter(({ isOwn }) => isOwn);
    const merged = (sections: Section[], key: string): Manifest =>
      sections.reduce((all, { values, file }) => mergeInto(all, objectAt(values, key, file)), {});
    const standIns = standInTable(this.patterns("standIns"));
    return {
      modules: this.modules(new Set(standIns.values())),
      standIns,
      data: this.patterns("data"),
      resources: this.patterns("resources"),
      defines: merged(this.sections, "defines"),
      variables: this.variables,
      sdkconfig: this.sdkconfig,
      config: merged(this.sections, "config"),
      creation: merged(own, "creation"),
      preload: this.sections.flatMap(({ values }) => strings(values.preload)),
      typings: own.flatMap((section) => this.typings(section)),
      errors: this.sections.flatMap(({ values, file }) => strings(values.error).map((text) => `${file}: ${text}`)),
      files: [...new Set(own.map((section) => section.file))],
      sdkManifests: this.sdkManifests,
      unread: this.unread,
      hasUnlisted: this.hasUnlisted,
    };
  }

  private read(file: string, isOwn: boolean, first: string[] = []): void {
    this.seen.add(file);
    const manifest = readManifest(file);
    const parts = [manifest, sectionFor(manifest, this.platform, file)];
    for (const part of parts) this.define(objectAt(part, "build", file), file);
    for (const item of [first, ...parts.map((part) => part.include ?? [])].flat()) {
      if (typeof item === "string") this.include(this.pathOf(item, file), file, isOwn);
      else if (isObject(item)) this.hasUnlisted = true;
      else throw new UserError(`${file}: "include" must hold paths, not ${JSON.stringify(item)}.`);
    }
    this.sections.push(...parts.map((values) => ({ file, values, isOwn })));
  }

  private include(path: string, from: string, isFromOwn: boolean): void {
    const isThere = existsSync(input(path));
    const file = isThere ? realpathSync(path) : path;
    if (this.seen.has(file) || isOurManifest(path) || isOurManifest(file)) return;
    this.seen.add(file);
    const inSdk = pathWithin(this.root, file);
    const isOwn = isFromOwn && (inSdk === undefined || this.isBesideProject(file, from));
    if (!isOwn && inSdk !== undefined) this.sdkManifests.push(inSdk);
    if (isThere) this.read(file, isOwn);
    else if (inSdk !== undefined && !existsSync(join(this.root, BASE_MANIFEST))) this.unread.push(inSdk);
    else throw new UserError(`${from} includes ${path}, which is not there.`);
  }

  /** A project may itself lie in the SDK's folder, as its examples do. */
  private isBesideProject(file: string, from: string): boolean {
    const isInSdk = pathWithin(this.root, from) !== undefined;
    return isInSdk && pathWithin(dirname(from), file) !== undefined && !isSdkLibrary(file, this.root);
  }

  /** Only a value that starts with "./" is tied to its manifest's folder. */
  private define(variables: Manifest, file: string): void {
    for (const [key, value] of Object.entries(variables)) {
      const name = key.replace(/ \?=$/, "");
      const expanded = this.expand(String(value));
      const fromShell = name === key ? undefined : process.env[name];
      this.variables.set(name, fromShell ?? (expanded.startsWith("./") ? dirname(file) + expanded.slice(1) : expanded));
      if (name === "SDKCONFIGPATH") this.noteSdkconfig(resolve(dirname(file), this.variables.get(name)!));
    }
  }

  private noteSdkconfig(folder: string): void {
    this.sdkconfig[pathWithin(join(this.root, "build/devices"), folder) === undefined ? "own" : "sdk"] = folder;
  }

  private expand(text: string): string {
    return text.replace(
      /\$\(([^)]+)\)/g,
      (whole, name: string) => this.variables.get(name) ?? process.env[name] ?? whole,
    );
  }

  private pathOf(text: string, manifest: string): string {
    return resolve(dirname(manifest), this.expand(text));
  }

  private patterns(key: string): Patterns {
    const patterns = new Map<string, ModulePattern[]>();
    for (const { values, file } of this.sections) {
      for (const [target, sources] of Object.entries(objectAt(values, key, file))) {
        if (!patterns.has(target)) patterns.set(target, []);
        for (const item of [sources].flat()) {
          const { source, transform } = isObject(item) ? item : { source: item, transform: undefined };
          if (typeof source !== "string")
            throw new UserError(`${file}: "${key}" must hold paths, not ${JSON.stringify(item)}.`);
          if (!source.endsWith("/"))
            patterns.get(target)!.push({ path: this.pathOf(source, file), manifest: file, transform });
        }
      }
    }
    return patterns;
  }

  private modules(standIns: ReadonlySet<string>): Map<string, ListedModule> {
    const patterns = this.patterns("modules");
    const guessed = [...patterns].flatMap(([target, sources]) =>
      sources
        .filter(({ path }) => target !== "~" && pathWithin(NO_SDK, path) !== undefined)
        .map(({ path, manifest }) => [this.guessName(target, path), { manifest }] as const),
    );
    return new Map([...guessed, ...moduleTable(patterns, standIns)]);
  }

  /** Most of the SDK's folders hold a module of the folder's name. */
  private guessName(target: string, path: string): string {
    const isWholeFolder = path.endsWith("*");
    this.hasUnlisted ||= isWholeFolder && target.includes("*");
    return nameOf(target, basename(isWholeFolder ? dirname(path) : path).replace(/\.\w+$/, ""));
  }

  private typings({ values, file }: Section): string[] {
    return strings(compilerOptionsOf(values, file).types)
      .map((path) => this.pathOf(path, file))
      .filter((path) => !pathWithin(this.root, path)?.match(/^(typings|xs)\//))
      .flatMap((path) => [path, `${path}.d.ts`, join(path, "index.d.ts")])
      .filter((path) => path.endsWith(".d.ts") && existsSync(input(path)));
  }
}

export function compilerOptionsOf(section: Manifest, file: string): Manifest {
  return ["typescript", "tsconfig", "compilerOptions"].reduce((owner, key) => objectAt(owner, key, file), section);
}

/** Without a file, the result is that of a project with no manifest of its own. */
export function mergeManifests(file: string | undefined, options: MergeOptions): MergedManifest {
  return new Merger(options).merge(file);
}
