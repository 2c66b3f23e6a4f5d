/** Has rollup find packages by their one rule, and link their pre-bundled chunks whole. */
import { isAbsolute, join } from "node:path";
import type { Plugin, PluginContext, SourceDescription } from "rollup";
import { type CompiledModule, compileModule, type Profile } from "../../compile/compile-module.js";
import type { Resolver } from "../../project/resolver.js";
import { findEntry } from "./find-entry.js";
import { importedNames } from "./imported-names.js";
import { isPreBundled } from "./esbuild-plugin.js";
import { type PreBundle, preBundle } from "./pre-bundle.js";
import { MODULE_EXPORTS } from "./stubs.js";

/** An entry's chunk has the id of its file, so that rollup's messages name that. */
export class Packages {
  private bundled: Promise<PreBundle> | undefined;
  /** The chunks that have been loaded, by id. */
  private readonly names = new Map<string, string>();
  private readonly files = new Map<string, readonly string[]>();

  /** `main` is the firmware's main file, and `folder` its project's. Each chunk is put in `compiled`. */
  constructor(
    private readonly resolver: Resolver,
    private readonly main: string,
    private readonly folder: string,
    private readonly profile: Profile,
    private readonly compiled: Map<string, CompiledModule>,
  ) {}

  /** It must come before the compiler's plugin and the manifest's. */
  get chunks(): Plugin {
    const resolveId = async (context: PluginContext, specifier: string) => {
      const { chunks, outside } = await this.bundled!;
      const name = specifier.slice("./".length);
      if (!Object.hasOwn(chunks, name)) return context.resolve(specifier, outside[specifier] ?? this.main);
      this.names.set(this.pathOf(name), name);
      return this.pathOf(name);
    };
    const load = (context: PluginContext, id: string) => (this.isChunk(id) ? this.load(context, id) : null);
    const { names } = this;
    return {
      name: "pre-bundled",
      resolveId(specifier, importer) {
        return names.has(importer!) && !specifier.startsWith("\0") ? resolveId(this, specifier) : null;
      },
      load(id) {
        return load(this, id);
      },
    };
  }

  readonly finder: Plugin = {
    name: "packages",
    resolveId: (specifier, importer = "") =>
      specifier.startsWith("\0") ? null : findEntry(specifier, isAbsolute(importer) ? importer : this.main),
  };

  /** The files whose code is in a module. */
  filesIn(id: string): readonly string[] {
    return this.files.get(id) ?? [id];
  }

  private pathOf(name: string): string {
    return join(this.folder, "node_modules", name);
  }

  private isChunk(id: string): boolean {
    return this.names.has(id) || (isAbsolute(id) && isPreBundled(id, this.resolver));
  }

  private async load(context: PluginContext, id: string): Promise<SourceDescription> {
    const { chunks, entries } = await (this.bundled ??= this.bundleAll(context));
    const name = this.names.get(id) ?? entries[id];
    const { code, map, files, exports } = chunks[name];
    this.names.set(id, name);
    this.files.set(id, files);
    const compiled = compileModule(this.pathOf(name), this.profile, code, map);
    this.compiled.set(this.pathOf(name), compiled);
    return {
      code: compiled.code,
      map: compiled.map,
      meta: { isCompiled: true },
      moduleSideEffects: "no-treeshake",
      syntheticNamedExports: exports.includes(MODULE_EXPORTS) && MODULE_EXPORTS,
    };
  }

  /** Loads all the rest of the firmware first, to learn what it imports. A package can lead back to more of that. */
  private async bundleAll(context: PluginContext): Promise<PreBundle> {
    const wanted = new Map<string, Set<string>>();
    const seen = new Set<string>();

    const visit = async (id: string): Promise<void> => {
      if (seen.has(id)) return;
      seen.add(id);
      if (this.isChunk(id)) return void wanted.set(id, new Set(id === this.main ? ["default"] : []));
      const info = await context.load({ id, resolveDependencies: true });
      const imported = [...info.importedIdResolutions, ...info.dynamicallyImportedIdResolutions];
      await Promise.all(imported.map((each) => each.external || visit(each.id)));
      if (!imported.some((each) => wanted.has(each.id))) return;
      for (const [specifier, names] of importedNames(info.code!)) {
        const known = wanted.get((await context.resolve(specifier, id, { skipSelf: false }))!.id);
        for (const name of names) known?.add(name);
      }
    };

    let roots = [...context.getModuleIds()].filter((id) => context.getModuleInfo(id)!.isEntry);
    for (;;) {
      await Promise.all(roots.map(visit));
      const entries = [...wanted.keys()].sort().map((file) => ({ file, names: [...wanted.get(file)!].sort() }));
      const bundled = await preBundle(entries, this.resolver, this.folder, this.profile);
      const outside = Object.entries(bundled.outside).map(([specifier, importer]) =>
        context.resolve(specifier, importer),
      );
      roots = (await Promise.all(outside)).flatMap((each) =>
        !each || each.external || seen.has(each.id) ? [] : each.id,
      );
      if (roots.length === 0) return bundled;
    }
  }
}
