/** What the rules about imports share. They look only at relative imports. */
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

const sourceOf = (importer, specifier) => resolve(dirname(importer), specifier.replace(/\.js$/, ".ts"));

/** Each as `{ file, isTypeOnly }`. */
export function importsOf(file) {
  if (!existsSync(file)) return [];
  const found = [];
  ts.createSourceFile(file, readFileSync(file, "utf8"), ts.ScriptTarget.Latest).forEachChild(function visit(node) {
    const isDynamic = node.expression?.kind === ts.SyntaxKind.ImportKeyword;
    const specifier = (isDynamic ? node.arguments[0] : node.moduleSpecifier)?.text;
    const isTypeOnly = Boolean(node.isTypeOnly || node.importClause?.isTypeOnly);
    if (specifier?.startsWith(".")) found.push({ file: sourceOf(file, specifier), isTypeOnly });
    node.forEachChild(visit);
  });
  return found;
}

/** A rule's listeners, which give `check` each import's node and the file that it names. */
export function onEachImport(context, check) {
  return {
    "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration"(node) {
      if (node.source?.value?.startsWith(".")) check(node, sourceOf(context.filename, node.source.value));
    },
  };
}

/** The stops on a way from `start` to `goal`, or undefined if there is none. */
export function findWay(start, goal, nextOf, seen = new Set()) {
  if (start === goal) return [goal];
  if (seen.has(start)) return undefined;
  seen.add(start);
  for (const next of nextOf(start)) {
    const way = findWay(next, goal, nextOf, seen);
    if (way) return [start, ...way];
  }
}

/** As `onEachImport`, less imports of types alone, which vanish. */
export function onEachLoad(context, check) {
  return onEachImport(context, (node, file) => (node.importKind ?? node.exportKind) === "type" || check(node, file));
}

const loadedBy = (file) => importsOf(file).flatMap((each) => (each.isTypeOnly ? [] : [each.file]));

/** How loading `start` loads `goal`, for a message. Undefined if it does not. */
export function wayOfLoads(context, start, goal) {
  return findWay(start, goal, loadedBy)
    ?.map((file) => relative(context.cwd, file))
    .join(" → ");
}
