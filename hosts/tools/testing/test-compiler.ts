/** Compiles for a test runner, as the build does, except that type errors are left to tsc and the editor. */
import type ts from "typescript";
import { compileModule, compilerOf } from "../../compile/compile-module.js";
import { needsPlan } from "../../compile/compiler.js";
import { mapForCoverage } from "../../compile/coverage/coverage-map.js";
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
  readonly compiler = compilerOf({ resolverOf: this.resolverOf });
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
    const isFirmware = this.isProjects(file) && !isTestFile(file);
    const text = runsAsItIs ? asUtf8 : readSourceText(file);
    const format = supportsStaticESM ? "esm" : "cjs";
    const steps = supportsStaticESM ? {} : commonJsTransformers(file);
    const transformers = { ...steps, before: [...before, ...(steps.before ?? [])] };
    const preemptible = this.preemptible.formOf(file, options) !== "plain";
    if (runsAsItIs && !preemptible) return { code: text };
    const { resolverOf } = this;
    const profile = { typeCheck: false, isFirmware, preemptible, isCovered: isCovered(options), resolverOf };
    const { code, map } = compileModule(file, { ...profile, format, transformers }, text);
    if (!isFirmware) return { code, map };

    const renamed = withModdableNames(code, file, resolverOf(file));
    const wrapped = wrap(supportsStaticESM ? renamed : reloadable(withLoadingInMain(renamed, file, text)));
    return { code: wrapped, map: profile.isCovered ? mapForCoverage(file, text, wrapped, map!) : map };
  }
}
