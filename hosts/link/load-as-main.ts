/**
 * Firmware that works as it loads: it has no `main`, or it has a top-level await. The code of all its modules becomes
 * the body of one function, which the kernel calls as it would `main`.
 */
import type * as ES from "estree";
import MagicString from "magic-string";
import type { Plugin } from "rollup";
import { Source } from "../compile/syntax/source.js";
import { isFunction, isNamed, nodesIn, parse } from "../compile/syntax/tree.js";

/** The module that stands for the firmware's main file, and exports that function. */
export const LOADER = "\0loader";
const BEGINNING = "\0beginning";

function awaitsOutsideFunctions(code: string): boolean {
  const nodes = code.includes("await") ? nodesIn(parse(code), (node) => !isFunction(node)) : [];
  return nodes.some((node) => node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await));
}

function doesWork(statement: ES.Node): boolean {
  if (statement.type === "ImportDeclaration")
    return statement.specifiers.length === 0 && !String(statement.source.value).startsWith("\0");
  if (statement.type === "ExportNamedDeclaration") return !!statement.declaration && doesWork(statement.declaration);
  if (statement.type === "VariableDeclaration")
    return statement.declarations.some(({ init }) => /^(New|Call|Await)Expression$/.test(init?.type ?? ""));
  return statement.type.endsWith("Statement") && statement.type !== "EmptyStatement" && !("directive" in statement);
}

/** A `main` that nothing calls has only lost its `export default`. */
function worksAsItLoads(code: string): boolean {
  const { program, scopes } = new Source(code);
  const main = scopes.moduleVariables.find(({ name, defs }) => name === "main" && defs[0].type !== "ImportBinding");
  return program.body.some(doesWork) && (!main || main.references.some((each) => each.isRead()));
}

/** Undefined if the chunk has no such statement. */
function callOf(marker: string, { body }: ES.Program): ES.ExpressionStatement | undefined {
  return body
    .filter((each) => each.type === "ExpressionStatement")
    .find(({ expression }) => expression.type === "CallExpression" && isNamed(expression.callee, marker));
}

/** Learns from a first build whether the firmware is of this kind, and makes the function in a second. */
export class LoadAsMain {
  private hasMain = true;
  /** Whether it has no `main`, and does something all the same. */
  worksAtLoad = false;
  awaits = false;
  /** Rollup would put these after the function, outside it. */
  private readonly importedOnDemand = new Set<string>();

  constructor(private readonly file: string) {}

  readonly detect: Plugin = {
    name: "detect-work-at-load",
    moduleParsed: (info) => {
      this.awaits ||= awaitsOutsideFunctions(info.code!);
      for (const { id, external } of info.dynamicallyImportedIdResolutions)
        if (!external) this.importedOnDemand.add(id);
      if (info.id !== this.file) return;
      this.hasMain = info.hasDefaultExport!;
      this.worksAtLoad = !this.hasMain && worksAsItLoads(info.code!);
    },
  };

  /** Rollup keeps calls of unknown globals where they are, so they can mark where the function begins and ends. */
  readonly wrap: Plugin = {
    name: "load-as-main",
    resolveId: (specifier) => (specifier === LOADER || specifier === BEGINNING ? specifier : null),
    load: (id) => {
      if (id === BEGINNING) return "$xsRtosBegin();";
      if (id !== LOADER) return null;
      const imports = [BEGINNING, ...this.importedOnDemand].map((each) => `import ${JSON.stringify(each)};`);
      const file = JSON.stringify(this.file);
      const call = this.hasMain ? `import main from ${file}; $xsRtosReturn(main());` : `import ${file};`;
      return `${imports.join("")} ${call} $xsRtosEnd(); export default $xsRtosLoad;`;
    },
    renderChunk: (code) => {
      if (!code.includes("$xsRtosBegin")) return null;
      const program = parse(code);
      const [begin, result, end] = ["$xsRtosBegin", "$xsRtosReturn", "$xsRtosEnd"].map((each) => callOf(each, program));
      if (!begin || !end) return null;
      const text = new MagicString(code)
        .update(begin.start, begin.end, `${this.awaits ? "async " : ""}function $xsRtosLoad() {`)
        .update(end.start, end.end, "}");
      if (result) text.update(result.start, result.start + "$xsRtosReturn".length, "return ");
      return { code: text.toString(), map: text.generateMap({ hires: "boundary" }) };
    },
  };
}
