/** The part of compile-module.ts that TypeScript does: it checks a file, plans its task code and emits JavaScript. */
import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import ts = require("typescript");
import { factsOf, importsModule } from "../project/facts.js";
import { input } from "../project/inputs.js";
import { partOf } from "../project/package-files.js";
import { Recent } from "../project/recent.js";
import type { Resolver } from "../project/resolver.js";
import { isDependency, isSdkLibrary } from "../project/sdk-files.js";
import { CompileError, formatDiagnostics } from "./diagnostics.js";
import { fiberTransformer } from "./fibers.js";
import type { Profile } from "./module.js";
import { ambientFilesFor, findConfig, loadProject, type Project } from "./options.js";
import { type Plan, planFile } from "./plan.js";
import { preloadErrors } from "./preload.js";
import { readSourceText } from "../project/source-text.js";
import { transformer } from "./transformer.js";

export type CompileOptions = Pick<Profile, "format" | "typeCheck" | "preemption" | "fibers" | "transformers">;

export interface Compiled {
  readonly code: string;
  /** A source map, as JSON. */
  readonly map: string;
}

/** "Cannot find module" and "could not find a declaration file": Moddable's manifests supply untyped modules. */
const UNTYPED_MODULE = new Set([2307, 7016]);

/** An expected error that does not come: firmware expects them for what Moddable's typings lack, and ours may supply. */
const NO_ERROR_AS_EXPECTED = 2578;

interface Parsed {
  readonly file: ts.SourceFile;
  /** Tells this parse from every other. */
  readonly id: number;
}

/** Shared, because parsing TypeScript's own library takes most of a compile. */
const parsed = new Recent<Parsed>(5000);
let parseCount = 0;

/** Of files that had no error. Each holds while the program that it was made from is the same. */
const plans = new Recent<Plan | undefined>(1000);

/** What the kernel's files and packages' declarations import. They are in every program, and each search reads many folders. */
const installedImports = new Recent<ts.ResolvedModuleFull | undefined>(5000);

/** Differs when the file does. Only a user's own are read for that: the rest are many, and some are large. */
function versionOf(file: string): string | undefined {
  const stats = statSync(input(file), { throwIfNoEntry: false });
  return stats && (isDependency(file) || partOf(file) ? `${stats.mtimeMs} ${stats.size}` : readSourceText(file));
}

/** Comments are a large part of TypeScript's library. Only the kernel's hold tags that the compiler reads. */
function parseOptions(file: string, given: ts.ScriptTarget | ts.CreateSourceFileOptions): ts.CreateSourceFileOptions {
  const { ParseAll, ParseForTypeErrors } = ts.JSDocParsingMode;
  const options = typeof given === "object" ? given : { languageVersion: given };
  return { ...options, jsDocParsingMode: partOf(file) ? ParseAll : ParseForTypeErrors };
}

/** Whether the file could be task code or call it. A dependency could only if it names xs-rtos. */
export function needsPlan(file: string, text: string): boolean {
  if (partOf(file) || ((isDependency(file) || isSdkLibrary(file)) && !text.includes("xs-rtos"))) return false;
  const isCompiled = importsModule(factsOf(file, text), "xs-rtos/runtime");
  return !isCompiled;
}

interface Checked {
  readonly program: ts.Program;
  readonly project: Project;
  readonly resolver: Resolver | undefined;
  /** By file, as `versionOf` gave it. */
  readonly versions: ReadonlyMap<string, string>;
  /** The options, the files' parses and what each import led to: all that the types depend on. */
  readonly identity: string;
}

export class Compiler {
  private readonly projects = new Map<string | undefined, Project>();
  private last: Checked | undefined;

  /** `resolverOf` gives the manifest that a file's imports are read by. */
  constructor(private readonly resolverOf?: (file: string) => Resolver) {}

  /** Checks a file, and decides where its points go. Undefined if it is to have none. */
  plan(file: string, text: string, { typeCheck = true, preemption = true }: CompileOptions): Plan | undefined {
    if (!typeCheck && !preemption) return undefined;
    const { program, identity } = this.programWith(file, text);
    return plans.get(JSON.stringify([file, typeCheck, preemption]), [identity], () => {
      const source = program.getSourceFile(file)!;
      throwIfAny(program.getSyntacticDiagnostics(source));
      const plan = preemption ? planFile(source, program.getTypeChecker()) : undefined;
      // The kernel's own messages come alone: they say plainly what the type errors that follow from them do not.
      throwIfAny([...(plan?.errors ?? []), ...preloadErrors(source, program.getTypeChecker())]);
      if (typeCheck) throwIfAny(program.getSemanticDiagnostics(source).filter((each) => !isExcused(each)));
      return plan;
    });
  }

  emit(file: string, text: string, plan: Plan | undefined, options: CompileOptions): Compiled {
    const { format = "esm", fibers = false, transformers } = options;
    const project = this.projectOf(file);
    const output = ts.transpileModule(text, {
      // The extension would decide the module format.
      fileName: file.replace(/\.[cm]([jt]s)$/, ".$1"),
      reportDiagnostics: true,
      compilerOptions: {
        ...project.options,
        module: format === "cjs" ? ts.ModuleKind.CommonJS : ts.ModuleKind.ESNext,
        // As a module, CommonJS would be given an `export {}`.
        ...(format === "esm" && factsOf(file, text).isCommonJs && { moduleDetection: ts.ModuleDetectionKind.Legacy }),
        verbatimModuleSyntax: format === "esm" && project.options.verbatimModuleSyntax,
      },
      transformers: {
        ...transformers,
        before: [
          ...(plan ? [transformer(plan, format, fibers)] : []),
          ...(plan && fibers ? [fiberTransformer(plan, format)] : []),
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

  private programWith(file: string, text: string): Checked {
    const project = this.projectOf(file);
    const resolver = this.resolverOf?.(file);
    const { last } = this;
    const isReusable =
      last?.project === project &&
      last.resolver === resolver &&
      last.program.getSourceFile(file)?.text === text &&
      [...last.versions].every(([name, version]) => isDependency(name) || versionOf(name) === version);
    if (isReusable) return last;

    const versions = new Map<string, string>();
    const identity: unknown[] = [project.options];
    const host = ts.createCompilerHost(project.options);
    host.getSourceFile = (name, languageVersion) => {
      const given = ts.sys.resolvePath(name) === ts.sys.resolvePath(file) ? text : undefined;
      const version = versionOf(name);
      if (version !== undefined) versions.set(name, version);
      else if (given === undefined) return undefined;
      const { file: source, id } = parsed.get(name, [given ?? version], () => ({
        file: ts.createSourceFile(name, given ?? readSourceText(name), parseOptions(name, languageVersion), true),
        id: parseCount++,
      }));
      identity.push(id);
      return source;
    };
    const cache = ts.createModuleResolutionCache(
      host.getCurrentDirectory(),
      host.getCanonicalFileName,
      project.options,
    );
    host.resolveModuleNameLiterals = (literals, importer) =>
      literals.map(({ text }) => {
        const resolvedModule = resolveTypes(text, importer, project.options, resolver, cache);
        identity.push(resolvedModule?.resolvedFileName);
        return { resolvedModule };
      });
    const program = ts.createProgram([file, ...ambientFilesFor(file, project, resolver)], project.options, host);
    const digest = createHash("sha256").update(JSON.stringify(identity)).digest("base64");
    return (this.last = { program, project, resolver, versions, identity: digest });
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
  const find = (): ts.ResolvedModuleFull | undefined =>
    ts.resolveModuleName(path, importer, options, ts.sys, cache).resolvedModule;
  const isInstalled = partOf(importer) || (isDependency(importer) && importer.endsWith(".d.ts"));
  return isInstalled
    ? installedImports.get(JSON.stringify([path, importer, options.paths, options.baseUrl]), [], find)
    : find();
}

const isTypeable = (file: string): boolean =>
  !file.endsWith("js") || factsOf(file).natives.length === 0 || existsSync(file.replace(/\.m?js$/, ".d.ts"));

function isExcused({ code, file, start }: ts.Diagnostic): boolean {
  if (code === NO_ERROR_AS_EXPECTED) return true;
  return UNTYPED_MODULE.has(code) && !/^["'][./]/.test(file!.text.slice(start, start! + 2));
}

function throwIfAny(diagnostics: readonly ts.Diagnostic[]): void {
  if (diagnostics.length > 0) throw new CompileError(formatDiagnostics(diagnostics));
}
