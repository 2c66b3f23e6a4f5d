/** Which variable each name stands for. */
import { analyze, type Scope, type ScopeManager, type Variable } from "eslint-scope";
import type * as ES from "estree";
import { ancestorsOf, keyOf } from "./tree.js";

export type { Variable };

const analyses = new WeakMap<ES.Node, Scopes>();

/** Of the program that the node is in. They are worked out when first asked for. */
export function scopesOf(node: ES.Node): Scopes {
  const program = (ancestorsOf(node).at(-1) ?? node) as ES.Program;
  if (!analyses.has(program)) analyses.set(program, new Scopes(program));
  return analyses.get(program)!;
}

export class Scopes {
  /** Each mention of a name that the program does not declare. */
  readonly free: ReadonlySet<ES.Node>;
  private readonly manager: ScopeManager;
  private readonly variables = new Map<ES.Node, Variable>();

  constructor(program: ES.Program) {
    this.manager = analyze(program, { ecmaVersion: 2022, sourceType: "module", ignoreEval: true });
    this.free = new Set(this.manager.globalScope!.through.map(({ identifier }) => identifier as ES.Identifier));
    for (const variable of this.manager.scopes.flatMap((scope) => scope.variables))
      for (const mention of mentionsOf(variable)) this.variables.set(mention, variable);
  }

  get moduleVariables(): Variable[] {
    return this.manager.globalScope!.childScopes[0].variables;
  }

  /** Undefined for a global, and for all that is no variable's name. */
  variableOf(node: ES.Node): Variable | undefined {
    return this.variables.get(node);
  }

  declaredBy(node: ES.Node): Variable[] {
    return this.manager.getDeclaredVariables(node);
  }

  /** The variable that `name` would mean if it were written in place of `node`. */
  variableAt(node: ES.Node, name: string): Variable | undefined {
    let scope: Scope | null | undefined;
    for (const each of ancestorsOf(node)) scope ??= this.manager.acquire(each, true);
    while (scope && !scope.set.has(name)) scope = scope.upper;
    return scope?.set.get(name);
  }

  /** The name of the global that an expression is: `x`, or `globalThis.x`. */
  globalOf(node: ES.Node): string | undefined {
    if (node.type === "MemberExpression") return this.globalOf(node.object) === "globalThis" ? keyOf(node) : undefined;
    return this.free.has(node) ? (node as ES.Identifier).name : undefined;
  }

  /** The module that a name is imported from, and the name that it has there. */
  importOf(node: ES.Node): { readonly from: string; readonly name: string } | undefined {
    const definition = this.variableOf(node)?.defs[0];
    if (definition?.type !== "ImportBinding") return undefined;
    const specifier = definition.node as ES.ImportDeclaration["specifiers"][number];
    const from = String((definition.parent as ES.ImportDeclaration).source.value);
    if (specifier.type !== "ImportSpecifier")
      return { from, name: specifier.type === "ImportDefaultSpecifier" ? "default" : "*" };
    return { from, name: "name" in specifier.imported ? specifier.imported.name : String(specifier.imported.value) };
  }
}

/** Its declarations, and all that refers to it. */
export function mentionsOf({ identifiers, references }: Variable): ES.Identifier[] {
  return [...identifiers, ...references.map(({ identifier }) => identifier as ES.Identifier)];
}
