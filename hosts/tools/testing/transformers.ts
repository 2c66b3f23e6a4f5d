/** What an ES module needs besides TypeScript's own conversion to CommonJS. */
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import ts = require("typescript");

const { factory: make } = ts;
const HOISTED = /^(mock|unmock|enableAutomock|disableAutomock)$/;

type Format = "esm" | "cjs";

/** For a file that is compiled to `format`, and is `loadedAs` that or, with es-module.ts around it, as the other. */
export function transformersFor(file: string, format: Format, loadedAs: Format): ts.CustomTransformers {
  if (format === "esm") return {};
  if (loadedAs === "esm") return { before: [keepDynamicImports] };
  return { before: [replaceImportMeta(file)], after: [hoistMocks] };
}

/** TypeScript would make it a `require`. */
const keepDynamicImports: ts.TransformerFactory<ts.SourceFile> = (context) => {
  const visit = (node: ts.Node): ts.Node =>
    node.kind === ts.SyntaxKind.ImportKeyword
      ? make.createIdentifier("import")
      : ts.visitEachChild(node, visit, context);
  return (file) => ts.visitEachChild(file, visit, context);
};

function replaceImportMeta(file: string): ts.TransformerFactory<ts.SourceFile> {
  const meta = Object.entries({ url: pathToFileURL(file).href, filename: file, dirname: dirname(file) });
  return (context) => {
    const visit = (node: ts.Node): ts.Node =>
      ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
        ? make.createObjectLiteralExpression(
            meta.map(([key, value]) => make.createPropertyAssignment(key, make.createStringLiteral(value))),
          )
        : ts.visitEachChild(node, visit, context);
    return (source) => (source.text.includes("import.meta") ? ts.visitEachChild(source, visit, context) : source);
  };
}

/** `jest.mock()` must run before the imports that it affects, though after that of `jest` itself. */
function hoistMocks(): (source: ts.SourceFile) => ts.SourceFile {
  return (source) => {
    const mocks = source.statements.filter(isMockCall);
    if (mocks.length === 0) return source;
    const first = source.statements.filter((each) => isDirective(each) || importsJest(each));
    return make.updateSourceFile(source, [...new Set([...first, ...mocks, ...source.statements])]);
  };
}

function isDirective(statement: ts.Statement): boolean {
  return ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression);
}

function importsJest(statement: ts.Statement): boolean {
  const original = ts.getOriginalNode(statement);
  return ts.isImportDeclaration(original) && (original.moduleSpecifier as ts.StringLiteral).text === "@jest/globals";
}

function isMockCall(statement: ts.Statement): boolean {
  const original = ts.getOriginalNode(statement);
  return ts.isExpressionStatement(original) && isMockChain(original.expression);
}

/** `jest.mock("a")`, or `jest.mock("a").unmock("b")`. */
function isMockChain(node: ts.Expression): boolean {
  if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) return false;
  const { expression: receiver, name } = node.expression;
  return HOISTED.test(name.text) && (ts.isIdentifier(receiver) ? receiver.text === "jest" : isMockChain(receiver));
}
