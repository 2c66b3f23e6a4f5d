/** Mends the writes that a board's frozen prototypes would refuse. What cannot be mended is for checks.ts. */
import type * as ES from "estree";
import { js } from "../syntax/code.js";
import type { Edits } from "../syntax/edits.js";
import { mentionsOf } from "../syntax/scopes.js";
import type { Source } from "../syntax/source.js";
import { ancestorsOf, isFunction, keyOf, parentOf } from "../syntax/tree.js";
import { BUILT_INS, portFile } from "../globals.js";

const ERROR_KEYS = ["name", "message", "stack"];
const OBJECT_KEYS = Object.getOwnPropertyNames(Object.prototype).filter((key) => !key.startsWith("__"));

/** Every name under which something can inherit a built-in's property. */
const INHERITED = new Set(
  [...BUILT_INS.map((name) => Reflect.get(globalThis, name)), Object.getPrototypeOf(Uint8Array)]
    .filter((each) => typeof each === "function")
    .flatMap((each) => [each, each.prototype ?? {}].flatMap(Object.getOwnPropertyNames))
    .filter((key) => !["length", "prototype", "__proto__"].includes(key)),
);

/** Such as "Math" or "Array.prototype", if the expression is a built-in or its prototype. */
export function builtInOf(node: ES.Node, { values }: Source): string | undefined {
  const path = values.pathOf(node);
  return path && BUILT_INS.includes(path.replace(/\.prototype$/, "")) ? path : undefined;
}

/** The `c` of `a.b = a.b || c`. */
export function fallbackOf({ left, operator, right }: ES.AssignmentExpression, source: Source): ES.Node | undefined {
  const isPolyfill = operator === "=" && right.type === "LogicalExpression" && right.operator !== "&&";
  return isPolyfill && source.textOf(right.left) === source.textOf(left) ? right.right : undefined;
}

export class Mends {
  /** The functions of ports/globals/overrides.ts that must run before the prototypes are frozen. */
  readonly installers = new Set<string>();
  private readonly prototypes = new Map<unknown, boolean>();

  constructor(
    private readonly source: Source,
    private readonly edits: Edits,
  ) {}

  mend(node: ES.Node): void {
    if (node.type === "AssignmentExpression" && node.left.type === "MemberExpression") this.mendWrite(node, node.left);
    else if (node.type === "CallExpression" && this.source.values.pathOf(node.callee) === "Object.assign")
      this.mendAssignAll(node);
  }

  private mendWrite(node: ES.AssignmentExpression, left: ES.MemberExpression): void {
    const { source, edits } = this;
    const { object, property } = left;
    if (property.type === "PrivateIdentifier" || object.type === "Super") return;
    if (builtInOf(object, source)) {
      // Such a polyfill writes even where it is not needed.
      const fallback = fallbackOf(node, source);
      const { operator } = node.right as ES.LogicalExpression;
      if (fallback) edits.replace(node, (write) => js`${write(left)} ${operator}= (${write(fallback)})`);
      return;
    }
    const key = keyOf(left);
    const isAnyKey = key === undefined && !this.isNumber(property);
    if (isAnyKey || ERROR_KEYS.includes(key!)) this.installers.add("allowErrorOverrides");
    if (isAnyKey || OBJECT_KEYS.includes(key!)) this.installers.add("allowObjectOverrides");
    const mayOverride =
      key === undefined ? isAnyKey && this.isPrototype(object) : this.mayOverride(left, key, node.right);
    if (node.operator !== "=" || !mayOverride) return;

    const assign = edits.import("assign", portFile("overrides"));
    edits.replace(node, (write) => {
      const name = left.computed ? js`(${write(property)})` : JSON.stringify(key);
      return js`${assign}((${write(object)}), ${name}, (${write(node.right)}))`;
    });
  }

  /** Whether a write looks like the override of a method, which is rare enough for a call to be no cost. */
  private mayOverride(left: ES.MemberExpression, key: string, right: ES.Expression): boolean {
    if (INHERITED.has(key) && this.isPrototype(left.object)) return true;
    const bound =
      right.type === "CallExpression" && keyOf(right.callee) === "bind" && (right.callee as ES.MemberExpression).object;
    if (bound && keyOf(bound) === key) return true;
    if (!INHERITED.has(key) || ERROR_KEYS.includes(key)) return false;
    if (bound || OBJECT_KEYS.includes(key) || this.source.values.originsOf(right).some(isFunction)) return true;
    if (left.object.type !== "ThisExpression") return false;
    const base = ancestorsOf(left).find((each): each is ES.Class & ES.Node => "superClass" in each)?.superClass;
    return !!base && !!builtInOf(base, this.source);
  }

  private mendAssignAll({ callee, arguments: [target] }: ES.SimpleCallExpression): void {
    if (!target) return;
    this.installers.add("allowErrorOverrides").add("allowObjectOverrides");
    if (!this.isPrototype(target) || builtInOf(target, this.source)) return;
    const assignAll = this.edits.import("assignAll", portFile("overrides"));
    this.edits.replace(callee, () => assignAll);
  }

  /** It is read from a `prototype`, written to one, or made to inherit. */
  private isPrototype(node: ES.Node): boolean {
    const { scopes, values } = this.source;
    const variable = scopes.variableOf(node);
    const inherits = (origin: ES.Node): boolean =>
      origin.type === "CallExpression" &&
      ["Object.create", "Object.getPrototypeOf"].includes(values.pathOf(origin.callee)!) &&
      origin.arguments[0]?.type !== "Literal";
    const isRead = (origin: ES.Node): boolean =>
      keyOf(origin.type === "Identifier" && variable ? parentOf(origin) : origin) === "prototype";
    const isStored = (mention: ES.Node): boolean => {
      const parent = parentOf(mention);
      return parent.type === "AssignmentExpression" && keyOf(parent.left) === "prototype";
    };
    if (!this.prototypes.has(variable ?? node)) {
      const isOne = values.originsOf(node).some((origin) => isRead(origin) || inherits(origin));
      this.prototypes.set(variable ?? node, isOne || (!!variable && mentionsOf(variable).some(isStored)));
    }
    return this.prototypes.get(variable ?? node)!;
  }

  private isNumber(node: ES.Node): boolean {
    return this.source.values.originsOf(node).every((origin) => {
      if (origin.type === "Literal") return typeof origin.value === "number";
      // A sum may be a string, but hardly the name of a built-in's property.
      return /^(Assignment|Binary|Update|Unary)Expression$/.test(origin.type) || keyOf(origin) === "length";
    });
  }
}
