/** Gives jest the adapter's answers. */
import { join } from "node:path";
import * as vm from "node:vm";
import { isRelative } from "../../project/resolver.js";
import { adapterFor } from "../testing/adapter.js";
import { unlessFaulty } from "../testing/firmware-files.js";

interface JestOptions {
  readonly basedir: string;
  readonly rootDir?: string;
  readonly conditions?: readonly string[];
  defaultResolver(specifier: string, options: JestOptions): string;
}

export function resolveForJest(specifier: string, options: JestOptions): string {
  const { basedir, rootDir = process.cwd(), conditions } = options;
  const adapter = adapterFor(rootDir);
  // Jest tells only the importer's folder.
  const inFolder = join(basedir, "index.js");
  const importer = unlessFaulty(() => adapter.resolverOf(inFolder).listedFileIn(basedir)) ?? inFolder;
  const found = adapter.resolve(specifier, importer);
  // Where jest runs ES modules, it lets no CommonJS file require one.
  const isUnfit =
    found && "SourceTextModule" in vm && conditions?.includes("require") && adapter.isFirmwarePackage(found);
  if (found && !isUnfit) return found;
  try {
    return findFile(specifier, options);
  } catch (error) {
    const file = adapter.resolveMissing(specifier, importer);
    if (file) return file;
    throw error;
  }
}

/** Also takes "./a.js" for a.ts, and a package's entry for `import` if it has no other, since the transform converts it. */
function findFile(specifier: string, options: JestOptions): string {
  try {
    return options.defaultResolver(specifier, options);
  } catch (error) {
    if (isRelative(specifier) && /\.[cm]?js$/.test(specifier))
      return options.defaultResolver(specifier.replace(/js$/, "ts"), options);
    if (!options.conditions || isRelative(specifier)) throw error;
    return options.defaultResolver(specifier, { ...options, conditions: [...options.conditions, "import"] });
  }
}
