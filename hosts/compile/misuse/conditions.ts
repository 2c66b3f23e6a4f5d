/**
 * Finds a wait's result that is used as a condition. FreeRTOS gives true for success, but here success is often
 * undefined, and `TIMEOUT` is a symbol, which is true.
 */
import ts = require("typescript");
import { diagnosticAt } from "../diagnostics.js";
import { type KernelTypes, members, outermost, unwrap } from "../kernel-types.js";
import type { Uses } from "../uses.js";

const { SyntaxKind: Kind, TypeFlags } = ts;

const LOGICAL = [
  Kind.AmpersandAmpersandToken,
  Kind.BarBarToken,
  Kind.AmpersandAmpersandEqualsToken,
  Kind.BarBarEqualsToken,
];
const EQUALITIES = [
  Kind.EqualsEqualsToken,
  Kind.EqualsEqualsEqualsToken,
  Kind.ExclamationEqualsToken,
  Kind.ExclamationEqualsEqualsToken,
];

const REMEDY = "Compare its result with TIMEOUT, as in if (result !== TIMEOUT).";
const INVERTED = `This wait gives undefined when it succeeds, and TIMEOUT, which counts as true, when it does not. ${REMEDY}`;
const TRUE_FOR_TIMEOUT = `This wait can give TIMEOUT, which counts as true. ${REMEDY}`;
const NEVER_NULLISH = `This wait gives TIMEOUT when it times out, and never undefined or null. ${REMEDY}`;
const NEVER_TRUE = "This wait always gives undefined, which counts as false. Make it a statement of its own.";

export function conditionErrors(node: ts.Node, types: KernelTypes, uses: Uses): ts.Diagnostic[] {
  const defaulted = testedForNothing(node);
  if (defaulted) return isTakenForNothing(defaulted, types, uses) ? [diagnosticAt(defaulted, NEVER_NULLISH)] : [];
  const compared = comparedWith(isTrueOrFalse, node);
  const test = compared ?? testOf(node);
  return (test ? sourcesOf(test) : []).flatMap((value) => {
    const problem = problemWith(value, types, uses);
    // A timeout is not equal to true, so that comparison is right for an item that is a boolean.
    return problem && !(compared && problem === TRUE_FOR_TIMEOUT) ? diagnosticAt(value, problem) : [];
  });
}

const isTrueOrFalse = ({ kind }: ts.Node): boolean => kind === Kind.TrueKeyword || kind === Kind.FalseKeyword;

const isNullish = (node: ts.Node): boolean =>
  node.kind === Kind.NullKeyword || (ts.isIdentifier(node) && node.text === "undefined");

function comparedWith(isConstant: (node: ts.Node) => boolean, node: ts.Node): ts.Expression | undefined {
  if (!ts.isBinaryExpression(node) || !EQUALITIES.includes(node.operatorToken.kind)) return undefined;
  return isConstant(node.right) ? node.left : isConstant(node.left) ? node.right : undefined;
}

function testedForNothing(node: ts.Node): ts.Expression | undefined {
  const hasDefault = ts.isBinaryExpression(node) && node.operatorToken.kind === Kind.QuestionQuestionToken;
  return hasDefault ? node.left : comparedWith(isNullish, node);
}

/** Whether the test can only be meant for a timeout, since no result of the wait would meet it. */
function isTakenForNothing(value: ts.Expression, types: KernelTypes, uses: Uses): boolean {
  const { checker } = types;
  const type = checker.getTypeAtLocation(value);
  const nothings = [checker.getUndefinedType(), checker.getNullType()];
  if (nothings.some((each) => checker.isTypeAssignableTo(each, type))) return false;
  return problemWith(unwrap(value), types, uses) === TRUE_FOR_TIMEOUT;
}

/** The expression whose truth the node goes by. */
function testOf(node: ts.Node): ts.Expression | undefined {
  if (ts.isIfStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node)) return node.expression;
  if (ts.isForStatement(node) || ts.isConditionalExpression(node)) return node.condition;
  if (ts.isPrefixUnaryExpression(node)) return node.operator === Kind.ExclamationToken ? node.operand : undefined;
  if (ts.isCallExpression(node)) return isBoolean(node.expression) ? node.arguments[0] : undefined;
  return ts.isBinaryExpression(node) && LOGICAL.includes(node.operatorToken.kind) ? node.left : undefined;
}

const isBoolean = (node: ts.Node): boolean => ts.isIdentifier(node) && node.text === "Boolean";

/** The parts that give an expression its value, less those that it tests itself. */
function sourcesOf(expression: ts.Expression): ts.Expression[] {
  const node = unwrap(expression);
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap(sourcesOf);
  if (!ts.isBinaryExpression(node)) return [node];
  return [...LOGICAL, Kind.CommaToken].includes(node.operatorToken.kind) ? sourcesOf(node.right) : [node];
}

function problemWith(value: ts.Expression, types: KernelTypes, uses: Uses): string | undefined {
  const typesOf = (node: ts.Node): readonly ts.Type[] => members(types.checker.getTypeAtLocation(node));
  const isAny = ({ flags }: ts.Type): boolean => !!(flags & TypeFlags.Any);
  const isNothing = ({ flags }: ts.Type): boolean => !!(flags & TypeFlags.VoidLike);
  const declared = typesOf(value);
  // In JavaScript nothing holds a variable to the type of its first value.
  const isFlag =
    value.flags & ts.NodeFlags.JavaScriptFile && declared.every(({ flags }) => flags & TypeFlags.BooleanLike);
  const isLoose = isFlag || declared.some(isAny);
  if (!isLoose && !declared.every(isNothing) && !declared.some(({ flags }) => flags & TypeFlags.ESSymbolLike)) return;

  const references = new Set<ts.Expression>();
  const origins = originsOf(value, references, types, uses).filter((each) => !isTrueOrFalse(each));
  const waits = origins.filter(isWait).filter((wait) => isOnOp(wait, types));
  const all = isLoose ? origins.flatMap(typesOf) : declared;
  // A variable or an inferred result forgets which symbol it holds.
  const isTimeout = (type: ts.Type): boolean =>
    types.isTimeout(type) || (!!(type.flags & TypeFlags.ESSymbol) && waits.length > 0);
  if (all.some(isTimeout) && all.every((type) => isTimeout(type) || isNothing(type))) return INVERTED;
  if (waits.length === 0) return;
  if (origins.every((each) => isWait(each) && kernelCallOf(each, types) && typesOf(each).every(isNothing)))
    return NEVER_TRUE;
  const canTimeOut = all.some(isTimeout) || (all.some(isAny) && waits.some((wait) => isDeclaredToTimeOut(wait, types)));
  return canTimeOut && ![...references].some(isExamined) ? TRUE_FOR_TIMEOUT : undefined;
}

type Wait = ts.YieldExpression | ts.AwaitExpression;

const isWait = (node: ts.Node): node is Wait =>
  ts.isAwaitExpression(node) || (ts.isYieldExpression(node) && !!node.asteriskToken);

const isAssignment = (node: ts.Node): node is ts.BinaryExpression =>
  ts.isBinaryExpression(node) && node.operatorToken.kind === Kind.EqualsToken;

/** Follows this file's variables and properties to what they are given. `references` gains each mention of them. */
function originsOf(
  value: ts.Expression,
  references: Set<ts.Expression>,
  types: KernelTypes,
  uses: Uses,
): ts.Expression[] {
  const target = isAssignment(value) ? value.left : value;
  const isNamed = ts.isIdentifier(target) || ts.isPropertyAccessExpression(target);
  const declaration = isNamed ? types.symbolOf(target)?.valueDeclaration : undefined;
  const isFollowed =
    declaration?.getSourceFile() === value.getSourceFile() &&
    (ts.isVariableDeclaration(declaration) ||
      ts.isPropertyAssignment(declaration) ||
      ts.isPropertyDeclaration(declaration));
  if (!isFollowed || !ts.isIdentifier(declaration.name)) return [unwrap(isAssignment(value) ? value.right : value)];
  if (references.has(target)) return [];
  const mentions = uses.referencesTo(declaration.name);
  for (const each of [target, ...mentions]) references.add(each);
  const assigned = mentions.map((each) =>
    isAssignment(each.parent) && each.parent.left === each ? each.parent.right : undefined,
  );
  return [declaration.initializer, ...assigned]
    .flatMap((each) => (each ? sourcesOf(each) : []))
    .flatMap((each) => originsOf(each, references, types, uses));
}

function isOnOp(wait: Wait, types: KernelTypes): boolean {
  return !!kernelCallOf(wait, types) || types.isOp(types.checker.getTypeAtLocation(wait.expression!));
}

function kernelCallOf(wait: Wait, types: KernelTypes): ts.CallExpression | undefined {
  const call = unwrap(wait.expression!);
  return ts.isCallExpression(call) && types.kernelNameOf(call) ? call : undefined;
}

/** By the kernel's declaration, in which the item's type is still a parameter. */
function isDeclaredToTimeOut(wait: Wait, types: KernelTypes): boolean {
  const { checker } = types;
  const call = kernelCallOf(wait, types);
  const declaration = call && checker.getResolvedSignature(call)?.declaration;
  if (!declaration || ts.isJSDocSignature(declaration)) return false;
  const op = checker.getSignatureFromDeclaration(declaration)!.getReturnType() as ts.TypeReference;
  return checker
    .getTypeArguments(op)
    .flatMap(members)
    .some((type) => types.isTimeout(type));
}

/** Whether code may tell a timeout from a result here. */
function isExamined(reference: ts.Expression): boolean {
  let { parent } = outermost(reference);
  if (isAssignment(parent)) parent = outermost(parent).parent;
  if (comparedWith(isNullish, parent)) return false;
  if (ts.isBinaryExpression(parent)) return [...EQUALITIES, Kind.InstanceOfKeyword].includes(parent.operatorToken.kind);
  return ts.isTypeOfExpression(parent) || ts.isSwitchStatement(parent);
}
