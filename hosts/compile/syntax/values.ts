/** What an expression may be, as far as its own module shows. A variable is followed to what it is given. */
import type * as ES from "estree";
import { mentionsOf, type Scopes, type Variable } from "./scopes.js";
import { isFunction, keyOf, parentOf } from "./tree.js";

export class Values {
  private readonly origins = new Map<Variable, ES.Node[]>();

  constructor(private readonly scopes: Scopes) {}

  /** A name stands for itself where its value comes from out of sight: a global, an import, a parameter, a pattern. */
  originsOf(node: ES.Node): ES.Node[] {
    const variable = this.scopes.variableOf(node);
    if (!variable) return alternativesOf(node)?.flatMap((each) => this.originsOf(each)) ?? [node];
    if (!this.origins.has(variable)) {
      // A variable that is given its own value gains nothing by that.
      this.origins.set(variable, []);
      this.origins.set(variable, [...new Set(this.givenTo(variable))]);
    }
    return this.origins.get(variable)!;
  }

  /** Such as "Array.prototype" or "device.network.http", for what is certain to be a global or a property of one. */
  pathOf(node: ES.Node, followed = new Set<ES.Node>()): string | undefined {
    const [origin, other] = this.originsOf(node);
    if (!origin || other || followed.has(origin)) return undefined;
    followed.add(origin);
    const access = accessOf(origin) ?? (origin.type === "Identifier" ? accessOf(parentOf(origin)) : undefined);
    if (this.scopes.free.has(origin) || !access) return this.scopes.globalOf(origin);
    const owner = this.pathOf(access.object, followed);
    return owner && (owner === "globalThis" ? access.key : `${owner}.${access.key}`);
  }

  private givenTo(variable: Variable): ES.Node[] {
    const declared = variable.defs.flatMap(({ type, name, node }): ES.Node[] => {
      if (type === "Variable") return [];
      if (type === "FunctionName" || type === "ClassName") return [node];
      return [name, ...(type === "Parameter" ? this.argumentsFor(name).flatMap((each) => this.originsOf(each)) : [])];
    });
    const written = variable.references.flatMap((reference) => {
      if (!reference.isWrite()) return [];
      const name = reference.identifier as ES.Identifier;
      const write = parentOf(name);
      if (write.type === "VariableDeclarator" && write.init) return this.originsOf(write.init);
      return write.type === "AssignmentExpression" || write.type === "UpdateExpression"
        ? this.originsOf(write)
        : [name];
    });
    return [...declared, ...written];
  }

  private argumentsFor(parameter: ES.Identifier): ES.Node[] {
    const owner = parentOf(parameter);
    if (!isFunction(owner)) return [];
    const holder = parentOf(owner);
    const name = holder.type === "VariableDeclarator" ? holder.id : "id" in owner && owner.id;
    const variable = name && this.scopes.variableOf(name);
    return [owner, ...(variable ? mentionsOf(variable) : [])].flatMap((callee) => {
      const call = parentOf(callee);
      return ("callee" in call && call.callee === callee && call.arguments[owner.params.indexOf(parameter)]) || [];
    });
  }
}

/** The parts that an expression takes its value from. */
function alternativesOf(node: ES.Node): ES.Node[] | undefined {
  switch (node.type) {
    case "LogicalExpression":
      return [node.left, node.right];
    case "ConditionalExpression":
      return [node.consequent, node.alternate];
    case "SequenceExpression":
      return node.expressions.slice(-1);
    case "ChainExpression":
      return [node.expression];
    case "AssignmentExpression":
      if (!["=", "||=", "&&=", "??="].includes(node.operator)) return undefined;
      return node.left.type === "MemberExpression" ? [node.left, node.right] : [node.right];
    default:
      return undefined;
  }
}

/** The reading of a named property: `object.key`, or the `key` of `{ key } = object`, which may be such a key itself. */
export function accessOf(node: ES.Node): { readonly object: ES.Node; readonly key: string } | undefined {
  const key = keyOf(node);
  if (key === undefined) return undefined;
  if (node.type === "MemberExpression") return { object: node.object, key };
  if (parentOf(node).type !== "ObjectPattern") return undefined;
  const holder = parentOf(parentOf(node));
  if (holder.type === "Property") return { object: holder, key };
  const object =
    holder.type === "VariableDeclarator" ? holder.init : holder.type === "AssignmentExpression" && holder.right;
  return object ? { object, key } : undefined;
}
