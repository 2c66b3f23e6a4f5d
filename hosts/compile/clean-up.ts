/**
 * Makes a `try` statement safe for a task that is being deleted or stopped: see src/core/unwinding.ts.
 *
 *     catch (e) { … }      catch (e) { if ($isCutOff(e)) yield SWITCH; … }
 *     finally { … }        finally {
 *                            $enterCleanUp();
 *                            try { … } catch (e) { $cleanUpThrew(e); throw e; }
 *                            finally { if ($leaveCleanUp()) yield SWITCH; }
 *                          }
 *
 * The first costs nothing until an error is thrown. The second is only for a block that can yield or jump out.
 */
import ts = require("typescript");
import { descendants } from "./kernel-types.js";
import { uniqueName } from "./runtime-imports.js";

const { factory: make } = ts;

export interface TaskCodeWriter {
  /** A call of the runtime's, which is not made unless a task started the generator. */
  guard(name: string, ...values: ts.Expression[]): ts.Expression;
  yieldIf(condition: ts.Expression): ts.Statement;
}

/** `node` has its preemption points. `lastPoint` goes at the end of its `finally` block. */
export function guardTry(node: ts.TryStatement, writer: TaskCodeWriter, lastPoint?: ts.Statement): ts.TryStatement {
  // A deletion enters a statement only through a yield.
  const catchClause = canYield(node.tryBlock) ? guardedCatch(node.catchClause, writer) : node.catchClause;
  let cleanUp = node.finallyBlock;
  if (cleanUp) {
    const isCounted = canYield(cleanUp) || jumpsOut(cleanUp);
    if (lastPoint) cleanUp = make.updateBlock(cleanUp, [...cleanUp.statements, lastPoint]);
    if (isCounted) cleanUp = counted(cleanUp, writer);
  }
  return make.updateTryStatement(node, node.tryBlock, catchClause, cleanUp);
}

/** A statement without a `catch` gets one, or the error of its `finally` block could replace that of an inner one. */
function guardedCatch(clause: ts.CatchClause | undefined, writer: TaskCodeWriter): ts.CatchClause {
  return startCatch(clause, (error) => writer.yieldIf(writer.guard("$isCutOff", error)));
}

/** The clause, or one that throws its error on, with a first statement that is given the error. */
export function startCatch(
  clause: ts.CatchClause | undefined,
  first: (error: ts.Identifier) => ts.Statement,
): ts.CatchClause {
  const binding = clause?.variableDeclaration?.name;
  const error = binding && ts.isIdentifier(binding) ? binding : uniqueName("$error");
  let rest: readonly ts.Statement[] = clause?.block.statements ?? [make.createThrowStatement(error)];
  if (binding && binding !== error) {
    const parts = [make.createVariableDeclaration(binding, undefined, undefined, error)];
    const list = make.createVariableDeclarationList(parts, ts.NodeFlags.Let);
    rest = [make.createVariableStatement(undefined, list), clause.block];
  }
  return make.createCatchClause(make.createVariableDeclaration(error), make.createBlock([first(error), ...rest], true));
}

function counted(block: ts.Block, { guard, yieldIf }: TaskCodeWriter): ts.Block {
  const threw = startCatch(undefined, (error) => make.createExpressionStatement(guard("$cleanUpThrew", error)));
  const leave = make.createBlock([yieldIf(guard("$leaveCleanUp"))], true);
  const enter = make.createExpressionStatement(guard("$enterCleanUp"));
  return make.createBlock([enter, make.createTryStatement(block, threw, leave)], true);
}

function ownNodesOf(block: ts.Node): ts.Node[] {
  return descendants(block, (node) => !ts.isFunctionLike(node));
}

function canYield(block: ts.Block): boolean {
  return ownNodesOf(block).some(ts.isYieldExpression);
}

/** A loop's own `break` counts too, at no cost: a loop can yield. */
function jumpsOut(block: ts.Block): boolean {
  return ownNodesOf(block).some((node) => ts.isReturnStatement(node) || ts.isBreakOrContinueStatement(node));
}
