/**
 * Makes module constants of the strings that are compared, assigned, or passed as short names. On a chip, preloaded code copies a literal to the
 * heap each time that it is evaluated, so `typeof timeout === "number"` would make garbage.
 */
import type { Node } from "estree";
import { nodesIn } from "../../compile/syntax/tree.js";

const OPERATOR = /^([=!]==|=)$/;

/** Longer arguments are messages, which are rarely evaluated. A constant would cost their function a stack slot. */
const LONGEST_NAME = 24;

function operandsOf(node: Node): Node[] {
  if (node.type === "BinaryExpression" || node.type === "AssignmentExpression") {
    return OPERATOR.test(node.operator) ? [node.left, node.right] : [];
  }
  // XS's compiler reads the argument of `native` itself.
  if (node.type !== "CallExpression" || (node.callee.type === "Identifier" && node.callee.name === "native")) return [];
  return node.arguments.filter((each) => each.type === "Literal" && String(each.value).length <= LONGEST_NAME);
}

/** The name for each such literal in `roots`, and the declarations, on one line. */
export function hoistStrings(roots: Node[], newName: () => string): { names: Map<Node, string>; declarations: string } {
  const constants = new Map<string, string>();
  const names = new Map<Node, string>();
  for (const node of roots.flatMap((root) => nodesIn(root, ({ type }) => type !== "ThrowStatement"))) {
    for (const side of operandsOf(node)) {
      if (side.type !== "Literal" || typeof side.value !== "string") continue;
      if (!constants.has(side.value)) constants.set(side.value, newName());
      names.set(side, constants.get(side.value)!);
    }
  }
  const declarations = [...constants].map(([text, name]) => `const ${name} = ${JSON.stringify(text)}; `).join("");
  return { names, declarations };
}
