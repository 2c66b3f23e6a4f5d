/** Changes to one module, which are gathered first and written out only if there are any. */
import type * as ES from "estree";
import type { Code } from "./code.js";
import type { Source, Write } from "./source.js";

export class Edits {
  private readonly replacements = new Map<ES.Node, (write: Write) => Code>();
  private readonly imports = new Set<string>();

  constructor(
    private readonly source: Source,
    private readonly format: "esm" | "cjs",
  ) {}

  get replacesAny(): boolean {
    return this.replacements.size > 0;
  }

  /** `write` gives a node below it, with its own replacements. */
  replace(node: ES.Node, replacement: (write: Write) => Code): void {
    this.replacements.set(node, replacement);
  }

  load(module: string): void {
    const name = JSON.stringify(module);
    this.imports.add(this.format === "esm" ? `import ${name};` : `require(${name});`);
  }

  /** Gives the name that it has here. CommonJS first looks for the module in the global `sharedAs`. */
  import(name: string, module: string, sharedAs?: string): string {
    const [local, from] = [`$$${name}`, JSON.stringify(module)];
    this.imports.add(
      this.format === "esm"
        ? `import { ${name} as ${local} } from ${from};`
        : `var ${local} = (${sharedAs ? `globalThis.${sharedAs} ?? ` : ""}require(${from})).${name};`,
    );
    return local;
  }

  code(): Code | undefined {
    if (!this.replacesAny && this.imports.size === 0) return undefined;
    const { source } = this;
    const rewrite = (root: ES.Node): Code =>
      source.rewrite((node, write) => this.replacements.get(node)?.(write), root);
    const first = source.program.body.find((statement) => !("directive" in statement));
    const withImports: Write = (statement) => [statement === first ? [...this.imports] : "", rewrite(statement)];
    return source.around(0, source.text.length, source.program.body, withImports);
  }
}
