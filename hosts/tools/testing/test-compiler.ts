/** Compiles for a test runner, as the build does, except that type errors are left to tsc and the editor. */
import type ts from "typescript";
import { Compiler, needsPlan } from "../../compile/compiler.js";
import { branchlessWaits, withPauseHelper } from "../../compile/coverage/branchless.js";
import { mapForCoverage } from "../../compile/coverage/coverage-map.js";
import { withoutNativeSyntax } from "../../compile/native-syntax.js";
import { Reach } from "../../compile/preemptible/reach.js";
import { isCovered, type TransformOptions, UnderJest } from "./preemptible.js";
import { readSourceText } from "../../project/source-text.js";
import { partOf } from "../../project/package-files.js";
import { projects } from "../../project/projects.js";
import type { Resolver } from "../../project/resolver.js";
import { isDependency } from "../../project/sdk-files.js";
import { commonJsTransformers } from "./common-js.js";
import { isEsModule, isTestFile, withLoadingInMain, withModdableNames } from "./firmware-modules.js";
import { reloadable } from "./reloading.js";

export interface TestOptions extends TransformOptions {
  /** Further steps, for a file that becomes CommonJS. */
  readonly before?: readonly ts.TransformerFactory<ts.SourceFile>[];
  /** The last step. Every line must keep its number. */
  readonly wrap?: (code: string) => string;
}

export class TestCompiler {
  /** The folder that the runner takes for the project. */
  root = process.cwd();
  readonly resolverOf = (file: string): Resolver => projects.resolverOf(file, this.root);
  readonly compiler = new Compiler(this.resolverOf);
  readonly preemptible = new UnderJest(new Reach(this.compiler, this.resolverOf));

  /** Whether the file is neither xs-rtos's nor a package's, or is one that the manifest names. */
  isProjects(file: string): boolean {
    return !partOf(file) && (!isDependency(file) || this.resolverOf(file).nameOf(file) !== undefined);
  }

  compile(file: string, asUtf8: string, options: TestOptions): { code: string; map?: string } {
    const { supportsStaticESM, before = [], wrap = (code) => code } = options;
    const runsAsItIs =
      isDependency(file) &&
      !needsPlan(file, asUtf8) &&
      (supportsStaticESM ? file.endsWith("js") && !this.isProjects(file) : !isEsModule(file, asUtf8));
    if (runsAsItIs) return this.preemptible.finish(file, { code: asUtf8 }, options);

    const isFirmware = this.isProjects(file) && !isTestFile(file);
    const isCounted = isFirmware && isCovered(options);
    const text = isTestFile(file) ? readSourceText(file) : withoutNativeSyntax(readSourceText(file));
    const steps = supportsStaticESM ? {} : commonJsTransformers(file);
    const compiled = this.compiler.compile(file, text, {
      typeCheck: false,
      format: supportsStaticESM ? "esm" : "cjs",
      // A body that is written out in its caller would no longer count as a function.
      lowersForms: !isCounted,
      transformers: { ...steps, before: [...(isCounted ? [branchlessWaits] : []), ...before, ...(steps.before ?? [])] },
    });
    if (!isFirmware) return this.preemptible.finish(file, compiled, options);

    const renamed = withModdableNames(compiled.code, file, this.resolverOf(file));
    const loadable = supportsStaticESM ? renamed : withLoadingInMain(renamed, file, text);
    const { code, map } = this.preemptible.finish(file, { ...compiled, code: loadable }, options);
    const wrapped = wrap(supportsStaticESM ? code : reloadable(code));
    if (!isCounted) return { code: wrapped, map };
    const whole = withPauseHelper(wrapped);
    return { code: whole, map: mapForCoverage(file, text, whole, map) };
  }
}
