/** TypeScript's options for firmware: the user's nearest tsconfig.json, less what the build must decide itself. */
import { basename, dirname } from "node:path";
import ts = require("typescript");
import { builtFile, DEVICE_ENTRIES } from "../project/package-files.js";
import type { Resolver } from "../project/resolver.js";
import { CompileError, formatDiagnostics } from "./diagnostics.js";
import { readPackageText, readSourceText } from "../project/source-text.js";
import { moddableTypings, OWN_TYPINGS, TYPES_ENTRY } from "./typings.js";

export interface Project {
  readonly options: ts.CompilerOptions;
  /** Declarations that no import leads to: Moddable's, and the user's own. */
  readonly ambientFiles: readonly string[];
}

const WITHOUT_CONFIG: ts.CompilerOptions = { strict: true, noImplicitAny: false };

const FIXED: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  allowJs: true,
  allowImportingTsExtensions: true,
  rewriteRelativeImportExtensions: false,
  isolatedModules: true,
  importHelpers: false,
  skipLibCheck: true,
  noEmit: true,
  noUncheckedSideEffectImports: false,
  sourceMap: true,
  inlineSources: true,
  inlineSourceMap: false,
  sourceRoot: undefined,
  mapRoot: undefined,
  outDir: undefined,
  rootDir: undefined,
  composite: false,
  declaration: false,
  declarationMap: false,
  emitDeclarationOnly: false,
  incremental: false,
  tsBuildInfoFile: undefined,
};

/** "No inputs were found": the firmware need not be among the files that the configuration lists. */
const NO_INPUTS = 18003;

export function findConfig(file: string): string | undefined {
  return ts.findConfigFile(dirname(file), ts.sys.fileExists);
}

export function loadProject(configFile: string | undefined): Project {
  const config = configFile === undefined ? undefined : readConfig(configFile);
  const given = config?.options ?? WITHOUT_CONFIG;
  const ownPaths = Object.entries(DEVICE_ENTRIES).map(([name, source]) => [name, [builtFile(source, ".d.ts")]]);
  return {
    options: {
      lib: ["lib.es2023.d.ts"],
      ...given,
      ...FIXED,
      // It stands for the files below, of which the manifest may hide some.
      types: given.types?.filter((name) => name !== TYPES_ENTRY),
      paths: { ...given.paths, ...Object.fromEntries(ownPaths) },
    },
    ambientFiles: [
      ...moddableTypings().keys(),
      ...(config?.fileNames.filter((name) => name.endsWith(".d.ts")) ?? []),
      // Last, so that Node's declarations win where a project has them.
      ...OWN_TYPINGS,
    ],
  };
}

function readConfig(configFile: string): ts.ParsedCommandLine {
  const source = ts.parseJsonText(configFile, readSourceText(configFile));
  // For the files that it extends, and the packages that hold them.
  const readFile = (file: string): string =>
    (basename(file) === "package.json" ? readPackageText : readSourceText)(file);
  const host = { ...ts.sys, readFile };
  const config = ts.parseJsonSourceFileConfigFileContent(source, host, dirname(configFile), undefined, configFile);
  const errors = ts.getConfigFileParsingDiagnostics(config).filter(({ code }) => code !== NO_INPUTS);
  if (errors.length > 0) throw new CompileError(formatDiagnostics(errors));
  return config;
}

/** To TypeScript a declared module hides every other of its name, so those that the manifest does not mean must go. */
export function ambientFilesFor(file: string, { ambientFiles, options }: Project, resolver?: Resolver): string[] {
  const isHidden = (name: string): boolean => {
    const listed = resolver!.listed(name, file);
    if (listed) return listed.kind === "file" && resolver!.isOwn(listed.file);
    return !/[:/]/.test(name) && ts.resolveModuleName(name, file, options, ts.sys).resolvedModule !== undefined;
  };
  const kept = ambientFiles.filter((each) => !resolver || !moddableTypings().get(each)?.some(isHidden));
  return [...kept, ...(resolver?.manifest.typings ?? [])];
}
