/** What JavaScript that was written for Node says, in words that mean the same on every host. */
import type * as ES from "estree";
import { COMMON_JS_NAMES } from "../../project/facts.js";
import { isDependency } from "../../project/sdk-files.js";
import type { Module } from "../module.js";
import type { Edits } from "../syntax/edits.js";
import type { Source } from "../syntax/source.js";
import { isWritten, keyOf } from "../syntax/tree.js";
import { ABSENT, STACK_SETTINGS } from "../globals.js";

/** A target for an assignment that is to do nothing. */
const NOWHERE = "({}).ignored";

/** What a bundler gives a CommonJS module. */
const GIVEN_TO_COMMON_JS = [...COMMON_JS_NAMES, "global"];

export function isAbsent(name: string | undefined, { facts }: Module): name is string {
  return ABSENT.has(name!) && !(GIVEN_TO_COMMON_JS.includes(name!) && facts.isCommonJs);
}

/** The text that takes the node's place, if it is one of them. */
export function replacementOf(node: ES.Node, source: Source, module: Module): string | undefined {
  const isOnXs = module.profile.engine === "xs";
  if (node.type === "CallExpression") return findsGlobalObject(node, source) ? "globalThis" : undefined;
  if (node.type === "UnaryExpression" && node.operator === "typeof" && node.argument.type === "Identifier") {
    // The simulator can make a name throw or be undefined, but not both.
    const name = source.scopes.globalOf(node.argument);
    return !isOnXs && isAbsent(name, module) ? `typeof globalThis.${name}` : undefined;
  }
  if (node.type !== "MemberExpression") return undefined;
  if (keyOf(node) === "NODE_ENV" && isDependency(module.file) && source.values.pathOf(node) === "process.env.NODE_ENV")
    return isWritten(node) ? NOWHERE : '"production"';
  return isOnXs && isOfError(node, STACK_SETTINGS, source) && isWritten(node) ? NOWHERE : undefined;
}

export function replaceIdiom(node: ES.Node, source: Source, module: Module, edits: Edits): void {
  const text = replacementOf(node, source, module);
  if (text !== undefined) edits.replace(node, () => text);
  else if (node.type === "CallExpression" && !node.optional && isOfError(node.callee, ["captureStackTrace"], source)) {
    const open = source.find("(", node.callee.end, node.arguments[0]?.start ?? node.end);
    edits.replace(node, (write) => [write(node.callee), "?.", source.around(open, node.end, node.arguments, write)]);
  }
}

/** `Function("return this")()`, for which a board has no parser. */
function findsGlobalObject({ callee }: ES.SimpleCallExpression, { scopes }: Source): boolean {
  if (callee.type !== "CallExpression" && callee.type !== "NewExpression") return false;
  const [body, other] = callee.arguments;
  if (scopes.globalOf(callee.callee) !== "Function" || body?.type !== "Literal" || other) return false;
  return ["return this", "return this;"].includes(String(body.value).trim());
}

function isOfError(node: ES.Node, keys: readonly string[], { values }: Source): boolean {
  return node.type === "MemberExpression" && keys.includes(keyOf(node)!) && values.pathOf(node.object) === "Error";
}
