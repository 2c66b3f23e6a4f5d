/** Rewrites every module of a firmware that uses `preemptible`, once the other plugins have made it an ES module. */
import { isAbsolute } from "node:path";
import type { Plugin } from "rollup";
import { builtFile, partOf } from "../project/package-files.js";
import { modulesLeftToSdk, resolveOnBoard } from "../project/left-to-sdk.js";
import { hasNativeCode, type Resolver } from "../project/resolver.js";
import { Compiler } from "../compile/compiler.js";
import { isDebugged } from "../compile/debugging.js";
import { runsUnchangedOnXs } from "./xs-plugin.js";
import { isDriver, isRewritable, Reach } from "../compile/preemptible/reach.js";
import { rewrite } from "../compile/preemptible/rewrite.js";

const ON_FIBERS = builtFile("ports/common/preemptible");

export function usesPreemptible(files: readonly string[], resolver?: Resolver): boolean {
  const resolverOf = resolver && ((): Resolver => resolver);
  return new Reach(new Compiler(resolverOf), resolverOf).from(files).size > 0;
}

export function preemptiblePlugin(fibers = false): Plugin {
  const runtime = fibers ? ON_FIBERS : "xs-rtos/runtime";
  return {
    name: "preemptible",
    resolveId: {
      order: "pre",
      handler: (specifier, importer) =>
        fibers && importer === builtFile("src/index") && specifier.endsWith("/preemptible.js") ? ON_FIBERS : null,
    },
    transform: {
      order: "post",
      handler: (code, id) =>
        isAbsolute(id) && isRewritable(id)
          ? rewrite(id, code, { fibers, format: "esm", runtime, isCovered: isDebugged() })
          : null,
    },
  };
}

/**
 * The SDK would build its drivers, and the project's preloaded modules, as they are. This takes the drivers into the
 * bundle too, and keeps in flash whichever of them all the manifest put there.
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
        return kind === "board" && file && isDriver(file) && !hasNativeCode(file) ? file : null;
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
