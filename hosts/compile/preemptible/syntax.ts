/** Questions about JavaScript's syntax tree. */
import type * as ES from "estree";
import { parseAst } from "rollup/parseAst";

declare module "estree" {
  interface BaseNodeWithoutComments {
    start: number;
    end: number;
  }
}

export type Loop = ES.ForStatement | ES.ForInStatement | ES.ForOfStatement | ES.WhileStatement | ES.DoWhileStatement;
export type Invocation = ES.CallExpression | ES.TaggedTemplateExpression;

const parents = new WeakMap<ES.Node, ES.Node>();
const children = new WeakMap<ES.Node, ES.Node[]>();

export function parse(source: string): ES.Program {
  const program = parseAst(source, { allowReturnOutsideFunction: true }) as ES.Program;
  link(program);
  return program;
}

function link(node: ES.Node): void {
  // A shorthand property and a plain import or export each hold one name twice.
  const values = node.type === "Property" && node.shorthand ? [node.value] : Object.values(node).flat();
  const own = (values as (ES.Node | null)[])
    .filter((each): each is ES.Node => typeof each?.start === "number" && /^[A-Z]/.test(each.type))
    .filter(({ type }) => type !== "TemplateElement")
    .sort((a, b) => a.start - b.start)
    .filter((each, i, all) => each.start !== all[i - 1]?.start);
  children.set(node, own);
  for (const child of own) {
    parents.set(child, node);
    link(child);
  }
}

export const parentOf = (node: ES.Node): ES.Node => parents.get(node)!;
/** In the order of the source. */
export const childrenOf = (node: ES.Node): ES.Node[] => children.get(node)!;

export const isFunction = (node: ES.Node): node is ES.Function => node.type.includes("Function");
export const isLoop = (node: ES.Node): node is Loop => /^(For|While|DoWhile)/.test(node.type);
export const isInvocation = (node: ES.Node): node is Invocation => /^(Call|New|TaggedTemplate)Expr/.test(node.type);
export const calleeOf = (node: Invocation): ES.Node => ("tag" in node ? node.tag : node.callee);
export const isNamed = (node: ES.Node, name: string): boolean => node.type === "Identifier" && node.name === name;

/** A function, a field's initializer or a static block: code that runs in a frame of its own. */
export function isFrame(node: ES.Node): boolean {
  const parent = parentOf(node);
  return (
    isFunction(node) || node.type === "StaticBlock" || (parent.type === "PropertyDefinition" && parent.value === node)
  );
}

/** The nodes beneath `root` that run in its frame. */
export function ownNodes(root: ES.Node, isBoundary = isFrame, found: ES.Node[] = []): ES.Node[] {
  for (const child of childrenOf(root)) {
    found.push(child);
    if (!isBoundary(child)) ownNodes(child, isBoundary, found);
  }
  return found;
}

/** The nodes beneath `root` that share its `this`, `arguments`, `super` and `new.target`. */
export function lexicalNodes(root: ES.Node): ES.Node[] {
  return ownNodes(root, hasOwnThis);
}

export function hasOwnThis(node: ES.Node): boolean {
  return isFrame(node) && (node.type !== "ArrowFunctionExpression" || parentOf(node).type === "PropertyDefinition");
}

/** The name after a dot or before a colon, as in `a.name`, `{ name: … }` and `#name() {}`. */
export function keyOf(node: ES.Node): string | undefined {
  if (!("computed" in node)) return undefined;
  const key = node.type === "MemberExpression" ? node.property : node.key;
  if (key.type === "Literal") return String(key.value);
  if (key.type === "PrivateIdentifier") return `#${key.name}`;
  return key.type === "Identifier" && !node.computed ? key.name : undefined;
}

/** The `name` that the language gives a function. */
export function nameOf(node: ES.Function): string {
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
