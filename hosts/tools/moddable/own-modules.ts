/** The project's modules that are loaded from outside the bundle: by a Worker, by name, or as the host starts. */
import type { XsBundle } from "../../link/bundle.js";
import type { MissingImport } from "../../link/imports-plugin.js";
import { readSourceText } from "../../project/source-text.js";
import { reachedFrom, resolveOnBoard } from "../../project/left-to-sdk.js";
import { isSdkModule } from "../../project/resolver.js";

export interface OwnModules {
  /** The files that are in the bundle and needed nowhere else, so that the SDK need not build them. */
  readonly onlyBundled: readonly string[];
  /** The files that the SDK builds and that the firmware is known to load. */
  readonly loaded: readonly string[];
  readonly includes: readonly string[];
  readonly missing: readonly MissingImport[];
}

const LOADED_BY_NAME = /(?:\bnew\s+\w*Worker|\.importNow)\(\s*["'`]([^"'`$]+)["'`]/g;

export function ownModules({ resolver, files, externals }: XsBundle): OwnModules {
  const listed = [...resolver.manifest.modules].filter(([, { file }]) => file && !resolver.isInSdk(file));
  const unbundled = listed.filter(([, { file }]) => !files.includes(file!));
  const missing: MissingImport[] = [];
  const includes: string[] = [];
  const names = [...externals, ...unbundled.map(([name]) => name).filter((name) => name.startsWith("setup/"))];
  const roots = listed.filter(([name]) => names.includes(name)).map(([, { file }]) => file!);

  for (const file of files) {
    const text = readSourceText(file);
    for (const { 1: name, index } of text.matchAll(LOADED_BY_NAME)) {
      const resolution = resolveOnBoard(resolver, name, file);
      const place = `${file}:${text.slice(0, index).split("\n").length}`;
      if (resolution.kind === "file") roots.push(resolution.file);
      else if (resolution.kind === "missing") missing.push({ ...resolution, place, isCertain: false });
    }
  }
  const loaded = reachedFrom(resolver, roots);
  for (const { resolution, place } of loaded.others) {
    if (resolution.kind === "board" && resolution.include) includes.push(resolution.include);
    if (resolution.kind !== "missing") continue;
    const problem = `is not in the manifest, and this file is loaded outside the bundle, where only its modules can be imported.`;
    // An import in TypeScript may be of types alone.
    const isCertain = resolution.isCertain && !/\.ts:\d+$/.test(place);
    missing.push({
      name: resolution.name,
      place,
      isCertain,
      problem: isSdkModule(resolution.name) ? resolution.problem : problem,
    });
  }
  // A name that is worked out at run time may be that of any module which is not in the bundle.
  const kept = reachedFrom(resolver, [...roots, ...unbundled.map(([, { file }]) => file!)]).files;
  return { onlyBundled: files.filter((file) => !kept.has(file)), loaded: [...loaded.files], includes, missing };
}
