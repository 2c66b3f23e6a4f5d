/** Which variable each name stands for. */
import { extractAssignedNames } from "@rollup/pluginutils";
import type { Identifier, Node } from "estree";
import { childrenOf, isFunction, nodesIn } from "./syntax.js";

export interface Variable {
  /** Every mention, the declaration included. */
  readonly mentions: Identifier[];
  isAssigned: boolean;
  /** Assigned by a function inside the one that declares it, and so perhaps by any call. */
  isAssignedByClosure: boolean;
}

interface Scope {
  readonly variables: Map<string, Variable>;
  readonly outer?: Scope;
  /** The function that it is part of. */
  readonly owner?: Node;
}

/** The variables that are declared inside `root`. Every other name is free: the module's, or a global. */
export class Scopes {
  readonly locals = new Map<Node, Variable>();
  readonly free: Identifier[] = [];
  readonly assignedFree = new Set<string>();
  private readonly scopes = new Map<Node, Scope>();

  constructor(root: Node) {
    this.visit(root, { variables: new Map() }, false);
  }

  /** Whether `name` would mean a local variable if it were written in place of `call`. */
  isLocalAt(call: Node, name: string): boolean {
    return declaring(this.scopes.get(call), name) !== undefined;
  }

  private visit(node: Node, scope: Scope, isTarget: boolean): void {
    if (node.type === "Identifier") return this.mention(node, scope, isTarget);
    if (node.type === "CallExpression") this.scopes.set(node, scope);
    const names = namesDeclaredBy(node);
    if (names.length > 0 || isFunction(node)) {
      const variable = (): Variable => ({ mentions: [], isAssigned: false, isAssignedByClosure: false });
      const variables = new Map(names.map((name) => [name, variable()]));
      scope = { variables, outer: scope, owner: isFunction(node) ? node : scope.owner };
    }
    for (const child of childrenOf(node)) {
      if (isOnlyAName(node, child)) continue;
      this.visit(child, scope, child === targetOf(node) || (isTarget && node.type !== "MemberExpression"));
    }
  }

  private mention(node: Identifier, scope: Scope, isTarget: boolean): void {
    const home = declaring(scope, node.name);
    if (!home) {
      this.free.push(node);
      if (isTarget) this.assignedFree.add(node.name);
      return;
    }
    const variable = home.variables.get(node.name)!;
    this.locals.set(node, variable);
    variable.mentions.push(node);
    variable.isAssigned ||= isTarget;
    variable.isAssignedByClosure ||= isTarget && home.owner !== scope.owner;
  }
}

function declaring(scope: Scope | undefined, name: string): Scope | undefined {
  return !scope || scope.variables.has(name) ? scope : declaring(scope.outer, name);
}

/** What the node assigns to, if anything. */
export function targetOf(node: Node): Node | undefined {
  if (node.type === "UpdateExpression") return node.argument;
  const assigns =
    node.type === "AssignmentExpression" || node.type === "ForInStatement" || node.type === "ForOfStatement";
  return assigns && node.left.type !== "VariableDeclaration" ? node.left : undefined;
}

/** A property's name or a label, or a declaration's name, which belongs to the scope around it. */
function isOnlyAName(parent: Node, child: Node): boolean {
  const { key, property, label, computed } = parent as unknown as Record<string, unknown>;
  const isShorthand = parent.type === "Property" && parent.shorthand;
  return parent.type === "MetaProperty" || (!computed && !isShorthand && [key, property, label].includes(child));
}

function namesDeclaredBy(node: Node): string[] {
  if (isFunction(node)) {
    const hoisted = nodesIn(node.body, (each) => !isFunction(each)).flatMap((each) =>
      each.type === "VariableDeclaration" && each.kind === "var" ? each.declarations.map(({ id }) => id) : [],
    );
    const own = node.type === "FunctionExpression" && node.id ? [node.id] : [];
    return [...own, ...node.params, ...hoisted].flatMap(extractAssignedNames);
  }
  if (node.type === "CatchClause") return node.param ? extractAssignedNames(node.param) : [];
  if (node.type === "Program" || node.type === "SwitchCase") return [];
  const statements = node.type === "SwitchStatement" ? node.cases.flatMap((each) => each.consequent) : childrenOf(node);
  return statements.flatMap((each) => {
    if (each.type === "FunctionDeclaration" || each.type === "ClassDeclaration") return each.id ? [each.id.name] : [];
    if (each.type !== "VariableDeclaration" || each.kind === "var") return [];
    return each.declarations.flatMap(({ id }) => extractAssignedNames(id));
  });
}
