/**
 * Makes module constants of the strings that are compared or assigned. On a chip, preloaded code copies a literal to the
 * heap each time that it is evaluated, so `typeof timeout === "number"` would make garbage.
 */
import type { Node } from "estree";
import { nodesIn } from "./syntax.js";

const OPERATOR = /^([=!]==|=)$/;

/** The name for each such literal in `roots`, and the declarations, on one line. */
export function hoistStrings(roots: Node[], newName: () => string): { names: Map<Node, string>; declarations: string } {
  const constants = new Map<string, string>();
  const names = new Map<Node, string>();
  for (const node of roots.flatMap((root) => nodesIn(root))) {
    if ((node.type !== "BinaryExpression" && node.type !== "AssignmentExpression") || !OPERATOR.test(node.operator))
      continue;
    for (const side of [node.left, node.right]) {
      if (side.type !== "Literal" || typeof side.value !== "string") continue;
      if (!constants.has(side.value)) constants.set(side.value, newName());
      names.set(side, constants.get(side.value)!);
    }
  }
  const declarations = [...constants].map(([text, name]) => `const ${name} = ${JSON.stringify(text)}; `).join("");
  return { names, declarations };
}
