/** Questions about functions, and the frames that code runs in. */
import type * as ES from "estree";
import { type Code, js } from "./code.js";
import { childrenOf, isFunction, keyOf, nodesIn, parentOf } from "./tree.js";

/** A function, a field's initializer or a static block: code that runs in a frame of its own. */
export function isFrame(node: ES.Node): boolean {
  const parent = parentOf(node);
  return (
    isFunction(node) || node.type === "StaticBlock" || (parent.type === "PropertyDefinition" && parent.value === node)
  );
}

/** The nodes beneath `root` that run in its frame. */
export function ownNodes(root: ES.Node, isBoundary = isFrame): ES.Node[] {
  return childrenOf(root).flatMap((child) => nodesIn(child, (node) => !isBoundary(node)));
}

/** The nodes beneath `root` that share its `this`, `arguments`, `super` and `new.target`. */
export function lexicalNodes(root: ES.Node): ES.Node[] {
  return ownNodes(root, hasOwnThis);
}

export function hasOwnThis(node: ES.Node): boolean {
  return isFrame(node) && (node.type !== "ArrowFunctionExpression" || parentOf(node).type === "PropertyDefinition");
}

/** The `name` that the language gives a function. */
export function nameOf(node: ES.Function | ES.ClassDeclaration | ES.ClassExpression): string {
  if ("id" in node && node.id) return node.id.name;
  const parent = parentOf(node);
  switch (parent.type) {
    case "ExportDefaultDeclaration":
      return "default";
    case "VariableDeclarator":
      return parent.id.type === "Identifier" ? parent.id.name : "";
    case "AssignmentExpression":
    case "AssignmentPattern":
      return parent.left.type === "Identifier" ? parent.left.name : "";
    default:
      return ("value" in parent && keyOf(parent)) || "";
  }
}

/** What a function is called by: its name, or the property that it is assigned to. */
export function labelOf(node: ES.Function): string {
  const parent = parentOf(node);
  return (parent.type === "AssignmentExpression" && keyOf(parent.left)) || nameOf(node);
}

export function isMethod(node: ES.Node): boolean {
  const parent = parentOf(node);
  return (parent.type === "MethodDefinition" || (parent.type === "Property" && parent.method)) && parent.value === node;
}

/** The class whose constructor `node` is. */
export function classConstructedBy(node: ES.Node): ES.Class | undefined {
  const parent = parentOf(node);
  const isConstructor = parent.type === "MethodDefinition" && parent.kind === "constructor";
  return isConstructor ? (parentOf(parentOf(parent)) as ES.Class) : undefined;
}

/** For a value that is moved from where the language would name it, if it is a function or a class with no name. */
export function named(name: string, value: Code): Code {
  const key = JSON.stringify(name);
  return js`({ ${key}: (${value}) })[${key}]`;
}
