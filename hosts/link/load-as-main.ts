/**
 * Firmware that works as it loads: it has no `main`, or it has a top-level await. The code of all its modules becomes
 * the body of one function, which the kernel calls as it would `main`.
 */
import type * as ES from "estree";
import MagicString from "magic-string";
import type { ModuleInfo, Plugin } from "rollup";
import { isFunction } from "../compile/syntax/tree.js";

/** The module that stands for the firmware's main file, and exports that function. */
export const LOADER = "\0loader";
const BEGINNING = "\0beginning";

export function awaitsOutsideFunctions(node: unknown): boolean {
  if (typeof node !== "object" || node === null) return false;
  const { type = "", await: isForAwait } = node as { type?: string; await?: boolean };
  if (isFunction({ type } as ES.Node)) return false;
  return type === "AwaitExpression" || isForAwait === true || Object.values(node).some(awaitsOutsideFunctions);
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
function worksAsItLoads({ ast, code }: ModuleInfo): boolean {
  const declaresMain = /^(export )?(async function|function|const|let|var) main\b/m.test(code!);
  return ast!.body.some(doesWork) && !(declaresMain && code!.match(/\bmain\b(?=\s*[(),=])/g)?.length === 1);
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
      this.awaits ||= /\bawait\b/.test(info.code!) && awaitsOutsideFunctions(info.ast);
      for (const { id, external } of info.dynamicallyImportedIdResolutions)
        if (!external) this.importedOnDemand.add(id);
      if (info.id !== this.file) return;
      this.hasMain = info.hasDefaultExport!;
      this.worksAtLoad = !this.hasMain && worksAsItLoads(info);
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
      const text = new MagicString(code)
        .replace("$xsRtosBegin();", () => `${this.awaits ? "async " : ""}function $xsRtosLoad() {`)
        .replace("$xsRtosReturn", "return ")
        .replace("$xsRtosEnd();", "}");
      return { code: text.toString(), map: text.generateMap({ hires: "boundary" }) };
    },
  };
}
