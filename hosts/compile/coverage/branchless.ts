/**
 * Under coverage, the branch in a waiting call moves out of the user's statement and into a helper:
 *
 *     if (queue.$send(x) === SWITCH) yield SWITCH;      yield* $pauseIf(queue.$send(x) === SWITCH, SWITCH);
 *
 * The task pauses exactly where it would have, and a coverage tool sees one `yield*`, as in the source.
 */
import ts = require("typescript");
import { descendants } from "../kernel-types.js";

const { factory: make } = ts;
const HELPER = "$$pauseIf";

export const withPauseHelper = (code: string): string =>
  `${code}\nfunction* ${HELPER}(test, signal, otherwise) { return test ? yield signal : otherwise; }\n`;

function isAddedYield(node: ts.Node): node is ts.YieldExpression {
  return ts.isYieldExpression(node) && !node.asteriskToken && node.pos < 0;
}

const bare = (node: ts.Expression): ts.Expression => (ts.isParenthesizedExpression(node) ? node.expression : node);
const isUsersCall = (node: ts.Node): boolean => ts.isCallExpression(node) && ts.getSourceMapRange(node).pos >= 0;

function pauseIf(test: ts.Expression, pause: ts.Expression, ...otherwise: ts.Expression[]): ts.Expression | undefined {
  const signal = bare(pause);
  if (!isAddedYield(signal)) return undefined;
  const call = make.createCallExpression(make.createIdentifier(HELPER), [], [test, signal.expression!, ...otherwise]);
  return make.createYieldExpression(make.createToken(ts.SyntaxKind.AsteriskToken), call);
}

/** A point that is a whole statement stays as it is, since the source map can hide it. */
function withoutBranch(node: ts.Node): ts.Node | undefined {
  if (ts.isConditionalExpression(node)) return pauseIf(node.condition, node.whenTrue, node.whenFalse);
  if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken)
    return pauseIf(node.left, node.right);
  if (!ts.isIfStatement(node) || !ts.isExpressionStatement(node.thenStatement)) return undefined;
  const pause = pauseIf(node.expression, node.thenStatement.expression);
  return pause && [node.expression, ...descendants(node.expression)].some(isUsersCall)
    ? make.createExpressionStatement(pause)
    : undefined;
}

/** Runs after the compiler's own transformer. */
export const branchlessWaits: ts.TransformerFactory<ts.SourceFile> = (context) => {
  const visit = (original: ts.Node): ts.Node => {
    const node = ts.visitEachChild(original, visit, context);
    const replacement = withoutBranch(node);
    return replacement ? ts.setSourceMapRange(replacement, ts.getSourceMapRange(original)) : node;
  };
  return (file) => ts.visitEachChild(file, visit, context);
};
