/**
 * A test runner has no entry file, and so cannot tell firmware from a test's helper. That decides whether a package is
 * pre-bundled or left to Node, so the project's imports are read for signs.
 */
import { isBuiltin } from "node:module";
import { sourcesIn } from "../../compile/preemptible/reach.js";
import { factsOf, type Import } from "../../project/facts.js";
import { DEVICE_ENTRIES, partOf } from "../../project/package-files.js";
import type { Resolver } from "../../project/resolver.js";
import { UserError } from "../../project/user-error.js";

export interface Sources {
  resolverOf(file: string): Resolver;
  /** The file of the project's, or of its manifest's, that an import means. */
  fileOf(specifier: string, importer: string): string | undefined;
}

const SIMULATOR = "xs-rtos/simulator";
const FOR_TESTS = /^(@jest|jest|@?vitest|xs-rtos\/(simulator|vitest|rollup))(\/|$)/;

/** Tests and their mocks, which are never firmware. */
export const isTestFile = (file: string): boolean =>
  /[\\/]__(tests|mocks)__[\\/]|\.(test|spec)\.[cm]?[jt]s$/.test(file);

/** Whoever loads a file that cannot be read will say why. Here it may be one that nobody loads. */
export function unlessFaulty<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

export const importsOf = (file: string): Import[] =>
  file.endsWith(".json") ? [] : (unlessFaulty(() => factsOf(file).imports.filter((each) => !each.isTypeOnly)) ?? []);

export function isModdables(specifier: string, importer: string, resolver: Resolver): boolean {
  return resolver.unlisted(specifier, importer).kind !== "missing";
}

/**
 * The files that are firmware, with all that they import: those that import the kernel or a module of Moddable's, that
 * the manifest names, or whose default export a simulating test imports. None of them leads to Node or a test runner.
 */
export function firmwareRoots(root: string, sources: Sources): string[] {
  const known = new Map<string, boolean>();

  function needsNode(file: string): boolean {
    if (!known.has(file)) {
      known.set(file, false);
      known.set(
        file,
        partOf(file) !== undefined || importsOf(file).some(({ specifier }) => leadsToNode(specifier, file)),
      );
    }
    return known.get(file)!;
  }

  function leadsToNode(specifier: string, importer: string): boolean {
    if (isBuiltin(specifier)) return !isModdables(specifier, importer, sources.resolverOf(importer));
    const file = sources.fileOf(specifier, importer);
    return file ? needsNode(file) : FOR_TESTS.test(specifier);
  }

  function rootsIn(file: string): string[] {
    if (isTestFile(file)) {
      const imports = factsOf(file).text.includes(SIMULATOR) ? importsOf(file) : [];
      return imports.flatMap(
        ({ specifier, names }) => (names.includes("default") && sources.fileOf(specifier, file)) || [],
      );
    }
    const resolver = sources.resolverOf(file);
    const isForBoard = ({ specifier }: Import): boolean =>
      Object.hasOwn(DEVICE_ENTRIES, specifier) || (!isBuiltin(specifier) && isModdables(specifier, file, resolver));
    return resolver.nameOf(file) || importsOf(file).some(isForBoard) ? [file] : [];
  }

  const files = sourcesIn(root).filter((file) => !partOf(file));
  return files.flatMap((file) => unlessFaulty(() => rootsIn(file).filter((each) => !needsNode(each))) ?? []);
}
