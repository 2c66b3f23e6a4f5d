/**
 * Writes a module's constant numbers, booleans and nulls in place of their names, so that naming one is free. XS would
 * give each a slot, and each function that names it a slot of the stack, filled at every call.
 */
import type { Node } from "estree";
import type { Source } from "../../compile/syntax/source.js";
import { ancestorsOf, childrenOf } from "../../compile/syntax/tree.js";

function isFoldable(value: Node): boolean {
  if (value.type === "UnaryExpression") return value.operator === "-" && isFoldable(value.argument);
  return value.type === "Literal" && (value.raw === "null" || /^(number|boolean)$/.test(typeof value.value));
}

/** The text for each mention in `roots` of a constant that `isOwn`, and none for each declaration that is then idle. */
export function foldConstants(source: Source, roots: Node[], isOwn: (node: Node) => boolean): Map<Node, string> {
  const texts = new Map<Node, string>();
  const isInRoots = (mention: Node): boolean => [...ancestorsOf(mention)].some((each) => roots.includes(each));
  for (const node of childrenOf(source.program)) {
    if (node.type !== "VariableDeclaration" || node.kind !== "const" || node.declarations.length > 1) continue;
    const [{ id, init }] = node.declarations;
    if (id.type !== "Identifier" || !isFoldable(init!) || !isOwn(node)) continue;
    const mentions = source.scopes.variableOf(id)!.references.flatMap((each) => (each.init ? [] : each.identifier));
    const folded = (mentions as Node[]).filter(isInRoots);
    for (const mention of folded) texts.set(mention, `(${source.textOf(init!)})`);
    if (folded.length === mentions.length) texts.set(node, "");
  }
  return texts;
}
