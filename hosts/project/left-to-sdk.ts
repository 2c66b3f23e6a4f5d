/** Which of a project's own modules the SDK builds, beside the bundle or in place of their being in it. */
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { factsOf, type Import } from "./facts.js";
import { hasNativeCode, isRelative, type Resolution, type Resolver } from "./resolver.js";

/** As XS resolves on the board, where there are only the manifest's names. */
export function resolveOnBoard(resolver: Resolver, specifier: string, importer: string): Resolution {
  return resolver.listed(specifier, importer) ?? resolver.unlisted(specifier, importer);
}

/** The files that `roots` lead to, themselves included, and each import that leads elsewhere. */
export function reachedFrom(
  resolver: Resolver,
  roots: readonly string[],
): { files: Set<string>; others: (Import & { resolution: Resolution })[] } {
  const files = new Set(roots);
  const others = [];
  for (const file of files) {
    for (const each of file.endsWith(".json") ? [] : factsOf(file).imports) {
      const resolution = resolveOnBoard(resolver, each.specifier, file);
      if (resolution.kind === "file") files.add(resolution.file);
      else if (!namesOnlyTypes(each.specifier, file)) others.push({ ...each, resolution });
    }
  }
  return { files, others };
}

function namesOnlyTypes(specifier: string, importer: string): boolean {
  return isRelative(specifier) && existsSync(resolve(dirname(importer), specifier.replace(/(\.js)?$/, ".d.ts")));
}

/**
 * A module that binds to C must be built by the SDK, and one that the manifest preloads takes no heap if it is. What
 * such a module imports goes with it, so that there is one of each. But none of them can be left to the SDK if one
 * needs the compiler, which `isPlain` tells.
 */
export function modulesLeftToSdk(resolver: Resolver, entry: string, isPlain: (file: string) => boolean): Set<string> {
  const left = new Set<string>();
  for (const [name, { file }] of resolver.manifest.modules) {
    if (!file || file === entry || resolver.isInSdk(file)) continue;
    const isNative = hasNativeCode(file);
    if (!isNative && !resolver.isPreloaded(name)) continue;
    const { files, others } = reachedFrom(resolver, [file]);
    const canLoad =
      !files.has(entry) &&
      !others.some(
        ({ resolution }) =>
          resolution.kind === "missing" && (resolution.isCertain || resolution.name.startsWith("xs-rtos")),
      );
    if (canLoad && (isNative || [...files].every(isPlain))) for (const each of files) left.add(each);
  }
  return left;
}
