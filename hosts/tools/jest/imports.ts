/** Gives jest the resolver's answers. */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { builtFile, partOf } from "../../project/package-files.js";
import { projects } from "../../project/projects.js";
import { isRelative, isSdkModule, type Resolution, type Resolver } from "../../project/resolver.js";
import { isDependency, pathWithin } from "../../project/sdk-files.js";
import { UserError } from "../../project/user-error.js";

interface JestOptions {
  readonly basedir: string;
  readonly rootDir?: string;
  readonly conditions?: readonly string[];
  defaultResolver(specifier: string, options: JestOptions): string;
}

export function resolveForJest(specifier: string, options: JestOptions): string {
  const { basedir, rootDir = process.cwd() } = options;
  // Jest tells only the importer's folder.
  const inFolder = join(basedir, "index.js");
  if (isAbsolute(specifier) || partOf(inFolder)) return findFile(specifier, options);
  // Rewritten drivers import this, and lie outside the project.
  if (specifier === "xs-rtos/runtime" && pathWithin(rootDir, inFolder) === undefined)
    return findFile(specifier, { ...options, basedir: rootDir });
  const resolver = usableResolver(inFolder, rootDir);
  if (!resolver) return findFile(specifier, options);
  const importer = resolver.listedFileIn(basedir) ?? inFolder;

  function fileOf(resolution: Resolution): string {
    if (resolution.kind === "file" && !partOf(resolution.file)) projects.lend(resolution.file, importer, rootDir);
    if ("file" in resolution) return resolution.file;
    if (resolution.kind === "missing") {
      const message = `${JSON.stringify(resolution.name)} ${resolution.problem}`;
      return generated(
        `throw Object.assign(new Error(${JSON.stringify(message)}), { code: "MODULE_NOT_FOUND" });`,
        rootDir,
      );
    }
    const live = JSON.stringify(builtFile("hosts/world/modules/config"));
    const values = `JSON.parse(${JSON.stringify(JSON.stringify(resolver!.config))})`;
    return generated(
      `module.exports = { __esModule: true, default: require(${live}).liveConfig(${values}) };`,
      rootDir,
    );
  }

  const listed = resolver.listed(specifier, importer);
  if (listed) return fileOf(listed);
  try {
    return findFile(specifier, options);
  } catch (error) {
    const resolution = resolver.unlisted(specifier, importer);
    // Jest would drop the message of an error, so a module of Moddable's that is missing throws as it loads.
    if (resolution.kind === "missing" && (isDependency(importer) || !isSdkModule(resolution.name))) throw error;
    return fileOf(resolution);
  }
}

/** The transform reports a faulty manifest, which from here would look like a missing module. */
function usableResolver(file: string, root: string): Resolver | undefined {
  try {
    return projects.resolverOf(file, root);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** As the bundler does, takes "./a.js" for a.ts, and takes a package's entry for Moddable or for `import`. */
function findFile(specifier: string, options: JestOptions): string {
  const isOurs = /^xs-rtos(\/|$)/.test(specifier);
  const conditions = isOurs || !options.conditions ? options.conditions : ["moddable", ...options.conditions];
  try {
    return options.defaultResolver(specifier, { ...options, conditions });
  } catch (error) {
    if (isRelative(specifier) && /\.[cm]?js$/.test(specifier))
      return options.defaultResolver(specifier.replace(/js$/, "ts"), options);
    if (!conditions || isRelative(specifier)) throw error;
    return options.defaultResolver(specifier, { ...options, conditions: [...conditions, "import"] });
  }
}

/** Jest loads only files. This one is named after its text, so workers may write it at once. */
function generated(code: string, root: string): string {
  const file = join(
    root,
    "node_modules/.cache/xs-rtos",
    `${createHash("sha256").update(code).digest("hex").slice(0, 16)}.cjs`,
  );
  if (existsSync(file)) return file;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(`${file}.${process.pid}`, code);
  renameSync(`${file}.${process.pid}`, file);
  return file;
}
