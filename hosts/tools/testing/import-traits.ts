/** Where a firmware's imports must mean something else than a test runner would make of them. */
import { isBuiltin } from "node:module";
import { describeMissing } from "../../link/imports-plugin.js";
import { factsOf } from "../../project/facts.js";
import { isRelative, type Resolver } from "../../project/resolver.js";
import { isSdkLibrary } from "../../project/sdk-files.js";
import { importsOf, isModdables, type Sources } from "./firmware-files.js";
import type { FirmwarePackages } from "./firmware-packages.js";

export interface ImportTraits {
  /** Of the names that Node's modules have, those that mean Moddable's. */
  readonly moddableNames: readonly string[];
  /** Moddable's modules, if the file is CommonJS. Its `require` gives their default export. */
  readonly defaultNames: readonly string[];
  /** By name, why a board would refuse each import: it is a module of Node's, or a package that needs one. */
  readonly refusals: Readonly<Record<string, readonly string[]>>;
}

export function importTraitsOf(file: string, sources: Sources, packages: FirmwarePackages): ImportTraits {
  const resolver = sources.resolverOf(file);
  const meansModdables = (name: string, isForBoard: () => boolean): boolean =>
    !!resolver.listed(name, file) || (isModdables(name, file, resolver) && isForBoard());
  if (packages.chunkAt(file)) {
    const moddableNames = Object.keys(packages.outside).filter(
      (name) => isBuiltin(name) && meansModdables(name, () => true),
    );
    return { moddableNames, defaultNames: [], refusals: {} };
  }

  const names = importsOf(file).map(({ specifier }) => specifier);
  // A test's helper may mean Node's `net`, unless the manifest supplies one.
  const isForBoard = (): boolean =>
    names.some((name) => name.startsWith("xs-rtos")) || isSdkLibrary(file) || packages.has(file);
  const moddableNames = names.filter((name) => isBuiltin(name) && meansModdables(name, isForBoard));

  const givesDefault = (name: string): boolean => {
    const source = sources.fileOf(name, file);
    return !isRelative(name) && meansModdables(name, () => true) && !(source && factsOf(source).isCommonJs);
  };
  const isCommonJs = names.length > 0 && factsOf(file).isCommonJs && packages.has(file);

  const needsOf = (name: string): Readonly<Record<string, string>> =>
    isBuiltin(name) && !moddableNames.includes(name) ? { [name]: file } : (packages.outcomeOf(name, file)?.needs ?? {});
  const refusalsOf = (name: string): string[] =>
    Object.entries(needsOf(name)).map(([need, importer]) => refusalOf(need, importer, sources.resolverOf(importer)));

  return {
    moddableNames,
    defaultNames: isCommonJs ? names.filter(givesDefault) : [],
    refusals: Object.fromEntries(names.map((name) => [name, refusalsOf(name)])),
  };
}

function refusalOf(name: string, importer: string, resolver: Resolver): string {
  const resolution = resolver.unlisted(name, importer);
  const problem = resolution.kind === "missing" ? resolution.problem : "is Node's here. Add it to the manifest.";
  const place = importsOf(importer).find(({ specifier }) => specifier === name)?.place ?? importer;
  return describeMissing({ name, place, problem, isCertain: true });
}
