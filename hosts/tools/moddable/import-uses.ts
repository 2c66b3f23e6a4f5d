/** Finds where a source file uses what it imports. */
import type TS from "typescript";
import { factsOf, importsModule } from "../../project/facts.js";
import { ts } from "../../project/typescript.js";

export function nodesOf(root: TS.Node, found: TS.Node[] = []): TS.Node[] {
  found.push(root);
  root.forEachChild((child) => void nodesOf(child, found));
  return found;
}

const isName = (node: TS.Node): boolean => (node.parent as { name?: TS.Node }).name === node;

/**
 * Each expression that may be one of the module's `exported`. Where one may leave the file unseen, as by `export *`,
 * the result has that node.
 */
export function usesOfImport(file: string, module: string, exported: readonly string[]): TS.Node[] {
  const facts = factsOf(file);
  if (!importsModule(facts, module)) return [];
  const nodes = nodesOf(facts.syntax);
  const usesOf = ({ text }: TS.Identifier): TS.Node[] =>
    nodes.filter((node) => {
      if (!ts.isIdentifier(node) || node.text !== text || ts.isImportSpecifier(node.parent)) return false;
      const isValue =
        !isName(node) || ts.isShorthandPropertyAssignment(node.parent) || ts.isExportSpecifier(node.parent);
      return isValue && !ts.findAncestor(node, (above) => ts.isTypeReferenceNode(above) || ts.isTypeQueryNode(above));
    });
  const asMember = (use: TS.Node): TS.Node[] =>
    !ts.isPropertyAccessExpression(use.parent) ? [use] : exported.includes(use.parent.name.text) ? [use.parent] : [];

  return facts.imports.flatMap(({ specifier, names, isTypeOnly, start }) => {
    if (specifier !== module || isTypeOnly || !names.some((name) => name === "*" || exported.includes(name))) return [];
    const { parent } = nodes.find((node) => ts.isStringLiteralLike(node) && node.getStart() === start)!;
    if (!ts.isImportDeclaration(parent)) return parent;
    const { name, namedBindings: bindings } = parent.importClause!;
    const ofDefault = name && exported.includes("default") ? usesOf(name) : [];
    if (!bindings) return ofDefault;
    if (ts.isNamespaceImport(bindings)) return [...ofDefault, ...usesOf(bindings.name).flatMap(asMember)];
    const wanted = bindings.elements.filter((each) => exported.includes((each.propertyName ?? each.name).text));
    return [...ofDefault, ...wanted.flatMap((each) => usesOf(each.name))];
  });
}
