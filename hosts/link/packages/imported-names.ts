import type * as ES from "estree";
import { Source } from "../../compile/syntax/source.js";
import { keyOf, nodesIn, parentOf } from "../../compile/syntax/tree.js";

const nameOf = (node: ES.Identifier | ES.Literal): string => ("name" in node ? node.name : String(node.value));

/** Each import of an ES module, with the exports that it can use of the other. "*" stands for all of them. */
export function importedNames(code: string): [specifier: string, names: string[]][] {
  const source = new Source(code);

  function namesIn(node: ES.Node): string[] {
    switch (node.type) {
      case "ImportDeclaration":
      case "ExportNamedDeclaration":
        return node.specifiers.flatMap(namesIn);
      case "ImportSpecifier":
        return [nameOf(node.imported)];
      case "ExportSpecifier":
        return [nameOf(node.local)];
      case "ImportDefaultSpecifier":
        return ["default"];
      case "ImportNamespaceSpecifier":
        return source.scopes.variableOf(node.local)!.references.map(({ identifier }) => {
          const use = parentOf(identifier as ES.Identifier);
          return (use.type === "MemberExpression" && use.object === identifier && keyOf(use)) || "*";
        });
      default:
        return ["*"];
    }
  }

  return nodesIn(source.program).flatMap((node) =>
    "source" in node && node.source?.type === "Literal" ? [[String(node.source.value), namesIn(node)]] : [],
  );
}
