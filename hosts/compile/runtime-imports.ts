import ts = require("typescript");

const { factory: make } = ts;

export function uniqueName(name: string): ts.Identifier {
  const { Optimistic, FileLevel } = ts.GeneratedIdentifierFlags;
  return make.createUniqueName(name, Optimistic | FileLevel);
}

export function declareVariable(name: ts.Identifier, value?: ts.Expression): ts.Statement {
  return make.createVariableStatement(undefined, [make.createVariableDeclaration(name, undefined, undefined, value)]);
}

/** The names that one compiled file needs from "xs-rtos/runtime". `due` must stay a live binding. */
export class RuntimeImports {
  private readonly locals = new Map<string, ts.Identifier>();
  private readonly namespace = uniqueName("$runtime");

  constructor(
    private readonly format: "esm" | "cjs",
    private readonly module = "xs-rtos/runtime",
  ) {}

  get(name: string): ts.Expression {
    if (!this.locals.has(name)) this.locals.set(name, uniqueName(name.startsWith("$") ? name : `$${name}`));
    return this.format === "esm" ? this.locals.get(name)! : make.createPropertyAccessExpression(this.namespace, name);
  }

  call(name: string, ...values: ts.Expression[]): ts.Expression {
    return make.createCallExpression(this.get(name), undefined, values);
  }

  statements(): ts.Statement[] {
    if (this.locals.size === 0) return [];
    const from = make.createStringLiteral(this.module);
    if (this.format === "cjs") {
      const required = make.createCallExpression(make.createIdentifier("require"), undefined, [from]);
      return [declareVariable(this.namespace, required)];
    }
    const names = [...this.locals].map(([name, local]) =>
      make.createImportSpecifier(false, make.createIdentifier(name), local),
    );
    const clause = make.createImportClause(undefined, undefined, make.createNamedImports(names));
    return [make.createImportDeclaration(undefined, clause, from)];
  }
}
