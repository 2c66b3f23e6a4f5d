/** JavaScript's syntax tree, in which each node knows its parent and its children. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import { parseAst } from "rollup/parseAst";

/** Symbols, so that nothing which walks a node's properties follows them. */
const PARENT = Symbol("parent");
const CHILDREN = Symbol("children");

declare module "estree" {
  interface BaseNodeWithoutComments {
    start: number;
    end: number;
    [PARENT]: Node;
    [CHILDREN]: Node[];
  }
}

export type Loop = ES.ForStatement | ES.ForInStatement | ES.ForOfStatement | ES.WhileStatement | ES.DoWhileStatement;
export type Invocation = ES.CallExpression | ES.TaggedTemplateExpression;

export function parse(text: string): ES.Program {
  const program = parseAst(text, { allowReturnOutsideFunction: true }) as ES.Program;
  walk(program, {
    enter(node, parent, key) {
      // eslint-scope reads this.
      node.range = [node.start, node.end];
      node[CHILDREN] = [];
      node[PARENT] = parent!;
      if (parent && node.type !== "TemplateElement" && !isRepeatedName(node, parent, key)) parent[CHILDREN].push(node);
    },
    leave(node) {
      if (node[CHILDREN].length > 1) node[CHILDREN].sort((first, second) => first.start - second.start);
    },
  });
  return program;
}

export const isParseError = (error: unknown): boolean => (error as { code?: string }).code === "PARSE_ERROR";

/** `{ a }`, `import { a }` and `export { a }` each hold one name twice. */
function isRepeatedName(node: ES.Node, parent: ES.Node, key: unknown): boolean {
  if (parent.type === "Property") return parent.shorthand && key === "key";
  return "local" in parent && key !== "local" && node.start === parent.local.start;
}

/** The program has none. */
export const parentOf = (node: ES.Node): ES.Node => node[PARENT];

/** In the order of the source. A template's text is not among them. */
export const childrenOf = (node: ES.Node): ES.Node[] => node[CHILDREN];

/** From the node's parent up to the program. */
export function ancestorsOf(node: ES.Node): ES.Node[] {
  const found = [];
  for (let each = parentOf(node); each; each = parentOf(each)) found.push(each);
  return found;
}

/** `root` and every node below it, but not those inside a node for which `enter` is false. */
export function nodesIn(root: ES.Node, enter?: (node: ES.Node) => boolean, found: ES.Node[] = []): ES.Node[] {
  found.push(root);
  if (!enter || enter(root)) for (const child of childrenOf(root)) nodesIn(child, enter, found);
  return found;
}

export const isFunction = (node: ES.Node): node is ES.Function => node.type.includes("Function");
export const isLoop = (node: ES.Node): node is Loop => /^(For|While|DoWhile)/.test(node.type);
export const isInvocation = (node: ES.Node): node is Invocation => /^(Call|New|TaggedTemplate)Expr/.test(node.type);
export const calleeOf = (node: Invocation): ES.Node => ("tag" in node ? node.tag : node.callee);
export const isNamed = (node: ES.Node, name: string): boolean => node.type === "Identifier" && node.name === name;

/** The name after a dot or before a colon, as in `a.name`, `a["name"]`, `{ name: … }` and `#name() {}`. */
export function keyOf(node: ES.Node): string | undefined {
  if (!("computed" in node)) return undefined;
  const key = node.type === "MemberExpression" ? node.property : node.key;
  if (key.type === "Literal") return String(key.value);
  if (key.type === "PrivateIdentifier") return `#${key.name}`;
  return key.type === "Identifier" && !node.computed ? key.name : undefined;
}

/** What the node assigns to, if anything. */
export function targetOf(node: ES.Node): ES.Node | undefined {
  if (node.type === "UpdateExpression") return node.argument;
  const assigns =
    node.type === "AssignmentExpression" || node.type === "ForInStatement" || node.type === "ForOfStatement";
  return assigns && node.left.type !== "VariableDeclaration" ? node.left : undefined;
}

/** Whether a variable or a property is assigned or deleted here, in any of the language's ways. */
export function isWritten(node: ES.Node): boolean {
  const parent = parentOf(node);
  switch (parent.type) {
    case "ArrayPattern":
    case "RestElement":
      return true;
    case "AssignmentPattern":
      return parent.left === node;
    case "Property":
      return parent.value === node && parentOf(parent).type === "ObjectPattern";
    case "ChainExpression":
      return isWritten(parent);
    case "UnaryExpression":
      return parent.operator === "delete";
    default:
      return targetOf(parent) === node;
  }
}
