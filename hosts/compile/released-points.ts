/**
 * A point follows each call on `any`, and a replay token of version 1 counts it. These calls on devices had no type when
 * that format was released, so they keep their points although they have one now.
 */
import { join } from "node:path";
import ts from "typescript";
import { PACKAGE_ROOT } from "../project/package-files.js";

const UNTYPED_METHODS = /^(Analog\.close|(I2C|SMBus)\.(close|writeRead))$/;

export function wasUntyped(call: ts.CallExpression | ts.NewExpression, checker: ts.TypeChecker): boolean {
  const callee = call.expression;
  if (!ts.isPropertyAccessExpression(callee) || !isFromOurTypes(checker.getSymbolAtLocation(callee))) return false;
  // As in `new device.I2C.default.io(…)`, whose result had no type either.
  if (ts.isNewExpression(call)) return callee.name.text === "io";
  const made = checker.getSymbolAtLocation(callee.expression)?.valueDeclaration;
  const holdsValue = made && (ts.isVariableDeclaration(made) || ts.isPropertyDeclaration(made)) && !made.type;
  const value = holdsValue ? made.initializer : undefined;
  if (value && ts.isNewExpression(value) && wasUntyped(value, checker)) return true;

  const owner = checker.getNonNullableType(checker.getTypeAtLocation(callee.expression)).getSymbol()?.valueDeclaration;
  return UNTYPED_METHODS.test(`${ts.getNameOfDeclaration(owner)?.getText()}.${callee.name.text}`);
}

function isFromOurTypes(symbol: ts.Symbol | undefined): boolean {
  const file = symbol?.declarations?.[0]?.getSourceFile().fileName;
  return file !== undefined && join(file, "../..") === PACKAGE_ROOT && file.endsWith(".d.ts");
}
