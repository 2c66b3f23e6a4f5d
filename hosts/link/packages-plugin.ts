/** Finds npm packages: rollup's own plugin, with what it lacks. */
import { existsSync, readFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import type { FunctionPluginHooks, Plugin, ResolveIdHook } from "rollup";
import ts from "typescript";
import { parseJson, readPackageText } from "../project/source-text.js";

const CONDITIONS = ["moddable"];
const PACKAGE_NAME = /^(@[^/]+\/)?[^/.@#\0][^/:]*(?=\/|$)/;

/** With these TypeScript finds a package's JavaScript, and not its declarations. */
const AS_A_BUNDLER: ts.CompilerOptions = {
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  customConditions: CONDITIONS,
  allowJs: true,
  noDtsResolution: true,
};

export function packagesPlugin(): Plugin {
  const plugin = nodeResolve({
    exportConditions: CONDITIONS,
    mainFields: ["module", "browser", "main"],
    preferBuiltins: false,
  });
  const { handler: resolveId } = plugin.resolveId as { handler: ResolveIdHook };
  return {
    ...plugin,
    buildStart(options) {
      // It remembers which files exist until a bundle is generated, which a build that fails never reaches.
      (plugin.generateBundle as () => void)();
      return (plugin.buildStart as FunctionPluginHooks["buildStart"]).call(this, options);
    },
    resolveId: {
      order: "post",
      handler(specifier, importer, options) {
        const [name] = PACKAGE_NAME.exec(specifier) ?? [];
        if (!importer || !isAbsolute(importer) || !(name || specifier.startsWith("#")))
          return resolveId.call(this, specifier, importer, options);
        const folder = dirname(importer);
        const isOwnPlain = isPlainJson(ts.findConfigFile(folder, existsSync, "package.json"));
        const packageFile = name && ts.findConfigFile(folder, existsSync, `node_modules/${name}/package.json`);
        if (packageFile ? !isPlainJson(packageFile) : !name && !isOwnPlain) {
          if (packageFile) parseJson(packageFile, readPackageText(packageFile));
          return ts.resolveModuleName(specifier, importer, AS_A_BUNDLER, ts.sys).resolvedModule?.resolvedFileName;
        }
        // From inside node_modules it finds the same packages, and does not read the importer's package.json.
        return resolveId.call(this, specifier, isOwnPlain ? importer : join(folder, "node_modules/index.js"), options);
      },
    },
  };
}

/**
 * Whether the plugin can read a package.json. For one with a byte-order mark, which npm and Node take, it would throw
 * or ignore the package's entry points.
 */
function isPlainJson(file: string | undefined): boolean {
  try {
    if (file) JSON.parse(readFileSync(file, "utf8"));
    return true;
  } catch {
    return false;
  }
}
