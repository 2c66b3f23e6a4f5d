/** Which globals' own properties a module might change. A simulated boot need undo no others. */
import type * as ES from "estree";
import type { Source } from "../syntax/source.js";
import { calleeOf, isInvocation, isWritten, keyOf, parentOf } from "../syntax/tree.js";

/** As paths such as "Math.*". */
export function exposedIn({ scopes }: Source): string[] {
  return [...scopes.free].filter(isExposed).map((node) => `${scopes.globalOf(node)}.*`);
}

/** Whether the object, or its prototype, is written to here or is handed to code that could do so. */
function isExposed(node: ES.Node): boolean {
  const parent = parentOf(node);
  if (isInvocation(parent)) return calleeOf(parent) !== node;
  if (parent.type === "MemberExpression" && parent.object === node)
    return isWritten(parent) || ((keyOf(parent) ?? "prototype") === "prototype" && isExposed(parent));
  return !["BinaryExpression", "UnaryExpression", "ClassDeclaration", "ClassExpression"].includes(parent.type);
}
