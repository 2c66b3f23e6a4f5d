/**
 * esbuild renames whatever shares its name with another variable, and so changes the `name` of classes and functions,
 * by which errors often describe themselves. Its own remedy calls a helper for every function. This costs nothing.
 */
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import type * as ES from "estree";
import MagicString from "magic-string";
import { mentionsOf } from "../../compile/syntax/scopes.js";
import { Source } from "../../compile/syntax/source.js";
import { isFunction, isNamed, nodesIn, parentOf } from "../../compile/syntax/tree.js";

/** The map still holds for the result: names only get shorter, but for one that ends its line. */
export function withOwnNames(code: string, map: string): string {
  const trace = new TraceMap(map);
  const source = new Source(code);
  const text = new MagicString(code);
  const lineStarts = [0, ...[...code.matchAll(/\n/g)].map(({ index }) => index + 1)];
  /** Of the name that was last looked up, which is near the next. */
  let line = 0;

  function originOf({ start, name }: ES.Identifier): { name: string; place: string } {
    while (lineStarts[line] > start) line--;
    while (lineStarts[line + 1] <= start) line++;
    const origin = originalPositionFor(trace, { line: line + 1, column: start - lineStarts[line] });
    return { name: origin.name ?? name, place: `${origin.source}:${origin.line}:${origin.column}` };
  }

  function rename(node: ES.Node, id: ES.Identifier, original: string): void {
    if (original === id.name || !id.name.includes(original)) return;
    const variables = source.scopes.declaredBy(node).filter(({ name }) => name === id.name);
    const wouldClash = variables.some(
      ({ scope }) =>
        scope.type === "module" ||
        scope.set.has(original) ||
        scope.through.some(({ identifier }) => identifier.name === original),
    );
    if (wouldClash) return;
    for (const { start, end } of new Set(variables.flatMap(mentionsOf)))
      text.overwrite(start, end, original.padEnd(end - start));
  }

  /** A class that was declared has become `var Name = class {`, or `var Name = class _Name {` if it names itself. */
  function renameClass(node: ES.ClassExpression, holder: ES.Identifier): void {
    const { name, place } = originOf(holder);
    if (node.id) rename(node, node.id, originOf(node.id).place === place ? name : originOf(node.id).name);
    else if (name !== holder.name && !nodesIn(node).some((each) => isNamed(each, name)))
      text.appendLeft(node.start + "class".length, ` ${name}`);
  }

  for (const node of nodesIn(source.program)) {
    if (!isFunction(node) && node.type !== "ClassExpression" && node.type !== "ClassDeclaration") continue;
    const parent = parentOf(node);
    // In a module that has become a function, the variable is declared apart.
    const holder =
      parent.type === "VariableDeclarator" ? parent.id : parent.type === "AssignmentExpression" && parent.left;
    if (node.type === "ClassExpression" && holder && holder.type === "Identifier") renameClass(node, holder);
    else if ("id" in node && node.id) rename(node, node.id, originOf(node.id).name);
  }
  return text.toString();
}
