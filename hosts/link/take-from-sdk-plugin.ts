import { isAbsolute } from "node:path";
import type { Plugin } from "rollup";
import { isDriver } from "../compile/preemptible/rewrite.js";
import { runsUnchangedOnXs } from "../compile/xs/outside-bundle.js";
import { factsOf } from "../project/facts.js";
import { modulesLeftToSdk, resolveOnBoard } from "../project/left-to-sdk.js";
import { partOf } from "../project/package-files.js";
import type { Resolver } from "../project/resolver.js";

/**
 * For a firmware that uses `preemptible`. The SDK would build its drivers, and the project's preloaded modules, as they
 * are. This takes the drivers into the bundle too, and keeps in flash whichever of them all the manifest put there.
 */
export function takeFromSdkPlugin(resolver: Resolver, entry: string): Plugin {
  const usuallyLeft = modulesLeftToSdk(resolver, entry, runsUnchangedOnXs);
  return {
    name: "take-from-sdk",
    resolveId: {
      order: "pre",
      handler(specifier, importer = "") {
        if (!isAbsolute(importer) || partOf(importer)) return null;
        const { kind, name } = resolveOnBoard(resolver, specifier, importer);
        const { file } = resolver.manifest.modules.get(name) ?? {};
        return kind === "board" && file && isDriver(file) && factsOf(file).natives.length === 0 ? file : null;
      },
    },
    buildEnd() {
      const isRoot = (id: string): boolean =>
        usuallyLeft.has(id) || (isAbsolute(id) && isDriver(id) && resolver.isPreloaded(resolver.nameOf(id) ?? ""));
      const preloaded = new Set([...this.getModuleIds()].filter(isRoot));
      for (const id of preloaded) {
        const { meta, importedIds } = this.getModuleInfo(id)!;
        meta.isPreloaded = true;
        for (const each of importedIds) preloaded.add(each);
      }
    },
  };
}
