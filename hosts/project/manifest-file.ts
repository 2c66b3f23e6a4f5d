/** Finds and parses one manifest. */
import { existsSync, realpathSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { parseJson, readSourceText } from "./source-text.js";
import { input } from "./inputs.js";
import { PACKAGE_ROOT } from "./package-files.js";
import { UserError } from "./user-error.js";

export type Manifest = Record<string, unknown>;

export const isObject = (value: unknown): value is Manifest =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** The package's own manifests are for projects that do without the compiler. A build brings what they would. */
export const isOurManifest = (file: string): boolean =>
  ["manifest.json", "ports/tls/manifest.json"].some(
    (name) => file === join(PACKAGE_ROOT, name) || file.endsWith(join(sep, "node_modules/xs-rtos", name)),
  );

/** A firmware belongs to the project that its links lead into. One that is not there is for the bundler to report. */
export const realFile = (firmware: string): string =>
  existsSync(firmware) ? realpathSync(firmware) : resolve(firmware);

/** A file with one of these names beside `start`, or else the nearest above it in the same package. */
export function findNearest(start: string, names: readonly string[]): string | undefined {
  let nearest: string | undefined;
  for (let folder = dirname(start); ; folder = dirname(folder)) {
    nearest ??= names.map((name) => join(folder, name)).find((file) => existsSync(input(file)) && !isOurManifest(file));
    if (existsSync(input(join(folder, "package.json")))) return nearest;
    if (folder === dirname(folder)) return nearest && dirname(nearest) === dirname(start) ? nearest : undefined;
  }
}

export const findUserManifest = (firmware: string): string | undefined => findNearest(firmware, ["manifest.json"]);

export function readManifest(file: string): Manifest {
  const manifest = parseJson(file, readSourceText(file));
  if (isObject(manifest)) return manifest;
  throw new UserError(`${file} is not a manifest: it must hold one JSON object.`);
}

/** A key of a manifest that must hold an object, if it is there at all. */
export function objectAt(section: Manifest, key: string, file: string): Manifest {
  const value = section[key] ?? {};
  if (isObject(value)) return value;
  throw new UserError(`${file}: "${key}" must be an object, not ${JSON.stringify(value)}.`);
}

/**
 * The one entry of `platforms` that mcconfig applies: the first that fits the board, else the first that fits its
 * family, else "...".
 */
export function sectionFor(manifest: Manifest, platform: string, file: string): Manifest {
  const platforms = objectAt(manifest, "platforms", file);
  const fits = (name: string) => (key: string) =>
    key.endsWith("/*")
      ? name.startsWith(key.slice(0, -1))
      : key.startsWith("*/")
        ? name.endsWith(key.slice(1))
        : key === name;
  const keys = Object.keys(platforms);
  return objectAt(platforms, keys.find(fits(platform)) ?? keys.find(fits(platform.split("/")[0])) ?? "...", file);
}

/** Merges as mcconfig does: objects and arrays key by key, and anything else by replacing it. */
export function mergeInto(target: Manifest, source: Manifest): Manifest {
  for (const [key, value] of Object.entries(source)) {
    if (key === "__proto__") continue;
    const old = Object.hasOwn(target, key) ? target[key] : undefined;
    if (old && value && typeof old === "object" && typeof value === "object")
      mergeInto(old as Manifest, value as Manifest);
    else target[key] = structuredClone(value);
  }
  return target;
}
