/** An ESLint rule: no import may lead back to its own file. Imports of types alone do not count, since they vanish. */
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

const sourceOf = (importer, specifier) => resolve(dirname(importer), specifier.replace(/\.js$/, ".ts"));

function importsOf(file) {
  if (!existsSync(file)) return [];
  return ts
    .createSourceFile(file, readFileSync(file, "utf8"), ts.ScriptTarget.Latest)
    .statements.filter((each) => each.moduleSpecifier && !each.isTypeOnly && !each.importClause?.isTypeOnly)
    .map((each) => each.moduleSpecifier.text)
    .filter((specifier) => specifier.startsWith("."))
    .map((specifier) => sourceOf(file, specifier));
}

/** The files on a way from `file` to `goal`, or undefined if there is none. */
function findWay(file, goal, seen = new Set()) {
  if (file === goal) return [goal];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const next of importsOf(file)) {
    const way = findWay(next, goal, seen);
    if (way) return [file, ...way];
  }
}

export default {
  meta: { type: "problem", messages: { circle: "Only src/core may import in a circle: {{way}}." } },
  create(context) {
    function check(node) {
      if (!node.source?.value.startsWith(".") || (node.importKind ?? node.exportKind) === "type") return;
      const way = findWay(sourceOf(context.filename, node.source.value), context.filename);
      if (!way) return;
      const names = way.map((file) => relative(context.cwd, file));
      context.report({ node, messageId: "circle", data: { way: names.join(" → ") } });
    }
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
