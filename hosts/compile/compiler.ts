/** Compiles one file at a time. The rollup plugin, the CLI and the jest transform all come through here. */
import { existsSync, statSync } from "node:fs";
import ts from "typescript";
import { input } from "../project/inputs.js";
import { partOf } from "../project/package-files.js";
import { hasNativeCode, type Resolver } from "../project/resolver.js";
import { isDependency, isSdkLibrary } from "../project/sdk-files.js";
import { CompileError, formatDiagnostics } from "./diagnostics.js";
import { fiberTransformer } from "./fibers.js";
import { ambientFilesFor, findConfig, loadProject, type Project } from "./options.js";
import { type Plan, planFile } from "./plan.js";
import { preloadErrors } from "./preload.js";
import { readSourceText } from "../project/source-text.js";
import { transformer } from "./transformer.js";

export interface CompileOptions {
  /** Default "esm". */
  readonly format?: "esm" | "cjs";
  /** Whether type errors stop the build. Syntax errors and misuse of the kernel always do. Default true. */
  readonly typeCheck?: boolean;
  /** False only strips types, which leaves tasks to switch at waiting calls alone. Default true. */
  readonly preemption?: boolean;
  /** Whether task code becomes plain functions, for a port that has fibers. Default false. */
  readonly fibers?: boolean;
  /** False leaves `withLock`, `select` and event waits to the kernel, which has the same points. Default true. */
  readonly lowersForms?: boolean;
  /** Further steps, before and after TypeScript's own. */
  readonly transformers?: ts.CustomTransformers;
}

export interface Compiled {
  readonly code: string;
  /** A source map, as JSON. */
  readonly map: string;
}

/** "Cannot find module" and "could not find a declaration file": Moddable's manifests supply untyped modules. */
const UNTYPED_MODULE = new Set([2307, 7016]);

/** An expected error that does not come: firmware expects them for what Moddable's typings lack, and ours may supply. */
const NO_ERROR_AS_EXPECTED = 2578;

const RUNTIME = "xs-rtos/runtime";

interface Parsed {
  readonly file: ts.SourceFile;
  readonly modified: number | undefined;
}

/** Shared, because parsing TypeScript's own library takes most of a compile. */
const parsed = new Map<string, Parsed>();

function modifiedAt(file: string): number | undefined {
  return statSync(input(file), { throwIfNoEntry: false })?.mtimeMs;
}

function isFresh(source: ts.SourceFile): boolean {
  if (isDependency(source.fileName)) return true;
  const known = parsed.get(source.fileName);
  return known?.file === source && known.modified === modifiedAt(source.fileName);
}

/** Whether the file could be task code or call it. A dependency could only if it names xs-rtos. */
export function needsPlan(file: string, text: string): boolean {
  if (partOf(file) || isCompiled(text)) return false;
  return !(isDependency(file) || isSdkLibrary(file)) || text.includes("xs-rtos");
}

function isCompiled(text: string): boolean {
  if (!text.includes(RUNTIME)) return false;
  return ts.preProcessFile(text, true, true).importedFiles.some(({ fileName }) => fileName === RUNTIME);
}

export class Compiler {
  private readonly projects = new Map<string | undefined, Project>();
  private program: ts.Program | undefined;
  private programProject: Project | undefined;
  private programResolver: Resolver | undefined;

  /** `resolverOf` gives the manifest that a file's imports are read by. */
  constructor(private readonly resolverOf?: (file: string) => Resolver) {}

  compile(file: string, text: string, options: CompileOptions = {}): Compiled {
    const { format = "esm", typeCheck = true, preemption = true, fibers = false, transformers } = options;
    const project = this.projectOf(file);
    const needsTypes = (typeCheck || preemption) && needsPlan(file, text);
    const plan = needsTypes ? this.check(file, text, project, typeCheck, preemption) : undefined;
    if (options.lowersForms === false) plan?.forms.clear();
    const output = ts.transpileModule(text, {
      // The extension would decide the module format.
      fileName: file.replace(/\.[cm]([jt]s)$/, ".$1"),
      reportDiagnostics: true,
      compilerOptions: {
        ...project.options,
        module: format === "cjs" ? ts.ModuleKind.CommonJS : ts.ModuleKind.ESNext,
        verbatimModuleSyntax: format === "esm" && project.options.verbatimModuleSyntax,
      },
      transformers: {
        ...transformers,
        before: [
          ...(plan ? [transformer(plan, format)] : []),
          ...(plan && fibers ? [fiberTransformer(plan)] : []),
          ...(transformers?.before ?? []),
        ],
      },
    });
    throwIfAny(output.diagnostics!.filter((each) => each.file));
    return {
      code: output.outputText.replace(/\/\/# sourceMappingURL=.*\s*$/, ""),
      map: JSON.stringify({ ...JSON.parse(output.sourceMapText!), sources: [file] }),
    };
  }

  /** The file that an import means to TypeScript, which knows the project's `paths` and that "./a.js" can be a.ts. */
  resolve(specifier: string, importer: string): string | undefined {
    return resolveTypes(specifier, importer, this.projectOf(importer).options, this.resolverOf?.(importer))
      ?.resolvedFileName;
  }

  projectOf(file: string): Project {
    const config = isDependency(file) ? undefined : findConfig(file);
    if (!this.projects.has(config)) this.projects.set(config, loadProject(config));
    return this.projects.get(config)!;
  }

  private check(
    file: string,
    text: string,
    project: Project,
    typeCheck: boolean,
    preemption: boolean,
  ): Plan | undefined {
    const program = this.programWith(file, text, project);
    const source = program.getSourceFile(file)!;
    throwIfAny(program.getSyntacticDiagnostics(source));
    const plan = preemption ? planFile(source, program.getTypeChecker()) : undefined;
    // The kernel's own messages come alone: they say plainly what the type errors that follow from them do not.
    throwIfAny([...(plan?.errors ?? []), ...preloadErrors(source, program.getTypeChecker())]);
    if (typeCheck) throwIfAny(program.getSemanticDiagnostics(source).filter((each) => !isExcused(each)));
    return plan;
  }

  private programWith(file: string, text: string, project: Project): ts.Program {
    const resolver = this.resolverOf?.(file);
    const old = this.programProject === project && this.programResolver === resolver ? this.program : undefined;
    if (old?.getSourceFile(file)?.text === text && old.getSourceFiles().every(isFresh)) return old;

    const host = ts.createCompilerHost(project.options);
    host.getSourceFile = (name, languageVersion) => {
      const modified = modifiedAt(name);
      const given = ts.sys.resolvePath(name) === ts.sys.resolvePath(file) ? text : undefined;
      const known = parsed.get(name);
      if (known && known.modified === modified && (given ?? known.file.text) === known.file.text) return known.file;
      if (modified === undefined && given === undefined) return undefined;
      const source = ts.createSourceFile(name, given ?? readSourceText(name), languageVersion, true);
      parsed.set(name, { file: source, modified });
      return source;
    };
    const cache = ts.createModuleResolutionCache(
      host.getCurrentDirectory(),
      host.getCanonicalFileName,
      project.options,
    );
    host.resolveModuleNameLiterals = (literals, importer) =>
      literals.map(({ text }) => ({ resolvedModule: resolveTypes(text, importer, project.options, resolver, cache) }));
    this.programProject = project;
    this.programResolver = resolver;
    return (this.program = ts.createProgram(
      [file, ...ambientFilesFor(file, project, resolver)],
      project.options,
      host,
    ));
  }
}

/** The manifest comes first. The SDK's JavaScript is left untyped, since what TypeScript infers of it is often wrong. */
function resolveTypes(
  specifier: string,
  importer: string,
  options: ts.CompilerOptions,
  resolver: Resolver | undefined,
  cache?: ts.ModuleResolutionCache,
): ts.ResolvedModuleFull | undefined {
  const listed = resolver?.listed(specifier, importer);
  if (listed && (listed.kind !== "file" || !resolver!.isOwn(listed.file) || !isTypeable(listed.file))) return undefined;
  const path = listed ? listed.file.replace(/\.ts$/, ".js") : specifier;
  return ts.resolveModuleName(path, importer, options, ts.sys, cache).resolvedModule;
}

const isTypeable = (file: string): boolean =>
  !file.endsWith("js") || !hasNativeCode(file) || existsSync(file.replace(/\.m?js$/, ".d.ts"));

function isExcused({ code, file, start }: ts.Diagnostic): boolean {
  if (code === NO_ERROR_AS_EXPECTED) return true;
  return UNTYPED_MODULE.has(code) && !/^["'][./]/.test(file!.text.slice(start, start! + 2));
}

function throwIfAny(diagnostics: readonly ts.Diagnostic[]): void {
  if (diagnostics.length > 0) throw new CompileError(formatDiagnostics(diagnostics));
}
