/** Walks the JavaScript that rollup has parsed, knowing which names are globals. */
import { type AttachedScope, attachScopes } from "@rollup/pluginutils";
import type * as ES from "estree";

export type Node = ES.Node & { readonly start: number; readonly end: number };

export interface Place {
  /** From the program down to the node's parent. */
  readonly ancestors: readonly ES.Node[];
  /** The name of the global that an expression is: `x`, or `globalThis.x`. */
  globalOf(expression: ES.Node): string | undefined;
}

export const rangeOf = (node: ES.Node): [start: number, end: number] => [(node as Node).start, (node as Node).end];

export const isFunction = (node: ES.Node): boolean => node.type.includes("Function");

/** The key of `a.key` or `a["key"]`. */
export function keyOf(node: ES.Node): string | undefined {
  if (node.type !== "MemberExpression") return undefined;
  const { computed, property } = node;
  if (!computed) return property.type === "Identifier" ? property.name : undefined;
  return property.type === "Literal" && typeof property.value === "string" ? property.value : undefined;
}

/** Whether an identifier stands for a variable, rather than a key or a label. */
function isVariable(node: ES.Node, parent: ES.Node): boolean {
  if (parent.type === "MemberExpression") return parent.computed || parent.object === node;
  if ("key" in parent) return parent.computed || parent.value === node;
  if (parent.type === "ExportSpecifier") return parent.local === node;
  return !("label" in parent) && !/^(Import\w*Specifier|MetaProperty|ExportAllDeclaration)$/.test(parent.type);
}

export function visit(program: ES.Program, visitor: (node: ES.Node, place: Place) => void): void {
  const scopes = [attachScopes(program, "scope")];
  for (const statement of program.body) {
    if (statement.type !== "ImportDeclaration") continue;
    for (const { local } of statement.specifiers) scopes[0].declarations[local.name] = true;
  }
  const ancestors: ES.Node[] = [];
  const namesClass = (name: string): boolean =>
    ancestors.some((each) => each.type === "ClassExpression" && each.id?.name === name);
  const globalOf = (node: ES.Node): string | undefined => {
    if (node.type === "MemberExpression") return globalOf(node.object) === "globalThis" ? keyOf(node) : undefined;
    return node.type === "Identifier" && !scopes.at(-1)!.contains(node.name) && !namesClass(node.name)
      ? node.name
      : undefined;
  };
  const place = { ancestors, globalOf };
  function enter(node: ES.Node & { scope?: AttachedScope }): void {
    if (node.scope) scopes.push(node.scope);
    if (node.type !== "Identifier" || isVariable(node, ancestors.at(-1)!)) visitor(node, place);
    ancestors.push(node);
    for (const child of Object.values(node).flat()) if (typeof child?.type === "string") enter(child);
    ancestors.pop();
    if (node.scope) scopes.pop();
  }
  enter(program);
}
