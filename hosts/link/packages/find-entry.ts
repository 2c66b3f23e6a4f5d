/** The one rule for which of a package's files an import means, on every host. */
import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import type * as Esbuild from "esbuild";
import type { Compiler } from "../../compile/compiler.js";
import { partOf } from "../../project/package-files.js";
import { isDependency, pathWithin } from "../../project/sdk-files.js";
import { input } from "../../project/inputs.js";
import { packageFolder } from "../../project/installed.js";
import { isRelative } from "../../project/resolver.js";
import { parseJson, readPackageText, SOURCE } from "../../project/source-text.js";
import { UserError } from "../../project/user-error.js";

const ENTRY_RULE: Esbuild.BuildOptions = {
  platform: "browser",
  conditions: ["moddable", "module", "production"],
  mainFields: ["module", "browser", "main"],
  resolveExtensions: [".mjs", ".js", ".cjs", ".json", ".ts"],
  tsconfigRaw: {},
};

/** Most firmware has no package, and so never starts esbuild. */
export function esbuild(options: Esbuild.BuildOptions): Promise<Esbuild.BuildResult> {
  const { build }: typeof Esbuild = createRequire(import.meta.url)("esbuild");
  return build({ ...ENTRY_RULE, bundle: true, write: false, logLevel: "silent", ...options });
}

/** The source that an import means to TypeScript, unless it is a package's: TypeScript has another rule for those. */
export function findSource(specifier: string, importer: string, compiler: Compiler): string | undefined {
  const file = compiler.resolve(specifier, importer);
  if (!file || !SOURCE.test(file)) return undefined;
  if (partOf(file)) return file;
  const folder = packageFolder(specifier, importer);
  const isPackages = folder ? pathWithin(realpathSync(folder), file) !== undefined : isDependency(importer);
  return isPackages ? undefined : file;
}

/** Undefined if there is no such file, or it is of a kind that no firmware can import. */
export async function findEntry(specifier: string, importer: string): Promise<string | undefined> {
  const file = await findFile(specifier, importer);
  return file && isLoadable(file) ? file : undefined;
}

export const isLoadable = (file: string): boolean => SOURCE.test(file) || file.endsWith(".json");

async function findFile(specifier: string, importer: string): Promise<string | undefined> {
  if (isRelative(specifier)) {
    const path = resolve(dirname(importer), specifier);
    if (isLoadable(path) && existsSync(input(path))) return partOf(path) ? path : realpathSync(path);
  } else if (!specifier.startsWith("#")) {
    const folder = packageFolder(specifier, importer);
    if (!folder) return undefined;
    const file = input(join(folder, "package.json"));
    if (existsSync(file)) parseJson(file, readPackageText(file));
  }
  let found!: Esbuild.ResolveResult;
  const setup = (build: Esbuild.PluginBuild): void =>
    build.onStart(async () => {
      found = await build.resolve(specifier, { resolveDir: dirname(importer), kind: "import-statement" });
    });
  await esbuild({ absWorkingDir: dirname(importer), plugins: [{ name: "find-entry", setup }] });
  const inFiles = found.errors.filter(({ location }) => location);
  if (!found.path && inFiles.length > 0) throw faultIn(inFiles, dirname(importer));
  return found.path;
}

/** esbuild gives places from its working `folder`. */
export function faultIn(messages: readonly Esbuild.Message[], folder: string): UserError {
  const lines = messages.map(({ detail, location, text }) => {
    if (detail instanceof UserError) return detail.message;
    return `${location ? `${resolve(folder, location.file)}:${location.line}: ` : ""}error: ${text}`;
  });
  return new UserError(lines.join("\n"));
}
