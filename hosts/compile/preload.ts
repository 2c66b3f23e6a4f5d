/**
 * A file that starts with "use preload" goes into flash with the kernel, so that its functions cost no heap.
 * It is evaluated when the firmware is linked, and what it makes is frozen, so it may only declare.
 */
import ts = require("typescript");
import { hasPreloadDirective, PRELOAD_DIRECTIVE } from "../project/facts.js";
import { partOf } from "../project/package-files.js";
import { diagnosticAt } from "./diagnostics.js";
import { descendants, unwrap } from "./kernel-types.js";

export function preloadErrors(file: ts.SourceFile, checker: ts.TypeChecker): ts.Diagnostic[] {
  if (!hasPreloadDirective(file)) return [];
  return file.statements.slice(1).flatMap((statement) => {
    if (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)) {
      if (staysInFlash(statement, checker)) return [];
      const remedy = `Add "${PRELOAD_DIRECTIVE}" to that file, or pass in what you need from it.`;
      return diagnosticAt(statement, `A preloaded file can import only xs-rtos and other preloaded files. ${remedy}`);
    }
    if (onlyDeclares(statement)) return [];
    const allowed = "functions, classes without static fields, and constants that are numbers, strings or functions";
    return diagnosticAt(
      statement,
      `A preloaded file can declare only ${allowed}. Move this into a function or another file.`,
    );
  });
}

function staysInFlash(statement: ts.ImportDeclaration | ts.ExportDeclaration, checker: ts.TypeChecker): boolean {
  if (!statement.moduleSpecifier) return true;
  const source = checker.getSymbolAtLocation(statement.moduleSpecifier)?.valueDeclaration;
  if (source && ts.isSourceFile(source) && (partOf(source.fileName) || hasPreloadDirective(source))) return true;
  // Types leave nothing behind.
  const names = descendants(statement).filter((node) => ts.isImportSpecifier(node) || ts.isExportSpecifier(node));
  const clause = ts.isImportDeclaration(statement) ? statement.importClause : statement;
  if (!clause) return false;
  if (ts.isImportClause(clause) ? clause.phaseModifier === ts.SyntaxKind.TypeKeyword : clause.isTypeOnly) return true;
  return !clause.name && names.length > 0 && names.every((name) => name.isTypeOnly);
}

function onlyDeclares(statement: ts.Statement): boolean {
  if (ts.isClassDeclaration(statement)) return !statement.members.some(runsWithItsClass);
  if (!ts.isVariableStatement(statement)) {
    return (
      ts.isFunctionDeclaration(statement) ||
      ts.isInterfaceDeclaration(statement) ||
      ts.isTypeAliasDeclaration(statement)
    );
  }
  const { flags, declarations } = statement.declarationList;
  return (
    !!(flags & ts.NodeFlags.Const) && declarations.every(({ initializer }) => !initializer || isConstant(initializer))
  );
}

function runsWithItsClass(member: ts.ClassElement): boolean {
  const isStatic = ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static;
  return ts.isClassStaticBlockDeclaration(member) || (ts.isPropertyDeclaration(member) && !!isStatic);
}

function isConstant(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (ts.isPrefixUnaryExpression(node)) return isConstant(node.operand);
  if (ts.isPropertyAccessExpression(node)) return isConstant(node.expression);
  if (ts.isBinaryExpression(node)) return isConstant(node.left) && isConstant(node.right);
  const { TrueKeyword, FalseKeyword, NullKeyword } = ts.SyntaxKind;
  return (
    ts.isIdentifier(node) ||
    ts.isFunctionLike(node) ||
    ts.isStringLiteralLike(node) ||
    ts.isNumericLiteral(node) ||
    [TrueKeyword, FalseKeyword, NullKeyword].includes(node.kind)
  );
}
