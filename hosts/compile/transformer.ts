/**
 * Carries out a plan. In task code:
 *
 *     for (…) { body }            for (…) { POINT; body }
 *     semaphore.give();           semaphore.give(); POINT;
 *     yield* queue.send(x, 5);    POINT; if (queue.$send(x, 5) === SWITCH) yield SWITCH;
 *
 * where POINT is `if (due) yield SWITCH`. The point comes before a waiting call, not after it, so
 * that a task is not stopped, and perhaps deleted, between taking an item and seeing it.
 *
 * A `finally` block has one point at its end in place of those after plain calls, so that most have no other and need
 * no guard against deletion: see clean-up.ts.
 */
import ts = require("typescript");
import { guardTry, type TaskCodeWriter } from "./clean-up.js";
import { claimGuesses, live } from "./guesses.js";
import { isGenerator, unwrap, keyOf } from "./kernel-types.js";
import { lowerForms } from "./lowering/lowering.js";
import type { Plan } from "./plan.js";
import { declareVariable, RuntimeImports, uniqueName } from "./runtime-imports.js";

const { factory: make } = ts;

export function transformer(plan: Plan, format: "esm" | "cjs", fibers: boolean): ts.TransformerFactory<ts.SourceFile> {
  return (context) => (file) => {
    const runtime = new RuntimeImports(format);
    const visit = (node: ts.Node): ts.Node => {
      if (!isGenerator(node) || !plan.taskCode.has(keyOf(node))) return ts.visitEachChild(node, visit, context);
      const body = new TaskRewriter(plan, plan.guesses.has(keyOf(node)), runtime, context, visit).body(
        node.body as ts.Block,
      );
      return ts.visitEachChild(node, (child) => (child === node.body ? body : visit(child)), context);
    };
    const lowered = lowerForms(ts.visitEachChild(file, visit, context), plan.forms, runtime, context);
    const visited = claimGuesses(lowered, plan, fibers, runtime, context);
    return make.updateSourceFile(visited, [...runtime.statements(), ...visited.statements]);
  };
}

/** Rewrites the body of one generator function. */
class TaskRewriter {
  /** One temporary is enough: each use of it ends before the next begins. */
  private temporary: ts.Identifier | undefined;
  private readonly points = new Set<ts.Node>();
  /** Waiting calls whose point has been written as a statement before theirs. */
  private readonly afterPoint = new Set<ts.Node>();
  /** Plain calls whose point is written as a statement after theirs. */
  private readonly pointFollows = new Set<ts.Node>();
  /** Set while inside a `finally` block. */
  private cleanUp: { owesPoint: boolean; mayHaveDeleted: boolean } | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly isGuess: boolean,
    private readonly runtime: RuntimeImports,
    private readonly context: ts.TransformationContext,
    private readonly visitOutside: (node: ts.Node) => ts.Node,
  ) {}

  body(block: ts.Block): ts.Block {
    const statements = this.statementsOf(block);
    return this.block(block, this.temporary ? [declareVariable(this.temporary), ...statements] : statements);
  }

  private readonly visit = (node: ts.Node): ts.VisitResult<ts.Node> => {
    if (ts.isFunctionLike(node) || ts.isClassLike(node)) return this.visitOutside(node);
    if (ts.isBlock(node)) return this.block(node, this.statementsOf(node));
    if (ts.isIterationStatement(node, false)) return this.children(node, node.statement, this.loopBody);
    if (ts.isTryStatement(node)) return this.tryStatement(node);
    if (ts.isExpressionStatement(node)) return this.expressionStatement(node);
    if (ts.isVariableStatement(node)) return this.variableStatement(node);
    if (ts.isYieldExpression(node)) return this.delegation(node);
    if (this.plan.ending.has(keyOf(node)) && !this.cleanUp)
      return make.createParenthesizedExpression(
        make.createComma(this.pointExpression(), this.children(node as ts.Expression)),
      );
    if (!this.isFollowedByPoint(node)) return this.children(node);
    const saved = make.createAssignment(this.temp(), this.children(node as ts.Expression));
    const steps = make.createCommaListExpression([saved, this.pointExpression(), this.temp()]);
    return make.createParenthesizedExpression(steps);
  };

  /** Visits the children, one of them in a way of its own. */
  private children<T extends ts.Node>(
    node: T,
    special?: ts.Statement,
    visitSpecial?: (node: ts.Statement) => ts.Node,
  ): T {
    const visit = (child: ts.Node): ts.VisitResult<ts.Node> =>
      child === special ? visitSpecial!.call(this, special) : this.visit(child);
    return ts.visitEachChild(node, visit, this.context);
  }

  private statementsOf(body: ts.Statement): ts.Statement[] {
    return (ts.isBlock(body) ? body.statements : [body]).flatMap((statement) => {
      const visited = [this.visit(statement)].flat() as ts.Statement[];
      if (!this.cleanUp?.mayHaveDeleted) return visited;
      this.cleanUp.mayHaveDeleted = false;
      return [...visited, at(statement, this.yieldIf(this.isDueAnd("$awaitsDeletions")))];
    });
  }

  private block(original: ts.Node, statements: ts.Statement[]): ts.Block {
    const kept = statements.filter((each, i) => !(this.points.has(each) && this.points.has(statements[i - 1])));
    // One statement a line: XS reports lines but no columns.
    return at(original, make.createBlock(kept, true));
  }

  /** The point comes first, so that `continue` cannot skip it. */
  private loopBody(body: ts.Statement): ts.Block {
    return this.block(body, [this.point(body), ...this.statementsOf(body)]);
  }

  private tryStatement(node: ts.TryStatement): ts.Statement {
    let lastPoint: ts.Statement | undefined;
    const visited = this.children(node, node.finallyBlock, (body) => {
      const outer = this.cleanUp;
      const cleanUp = (this.cleanUp ??= { owesPoint: false, mayHaveDeleted: false });
      const block = this.block(body, this.statementsOf(body));
      if (cleanUp.owesPoint && !outer) lastPoint = at(body, this.yieldIf(this.isDueAnd("$mayStop")));
      this.cleanUp = outer;
      return block;
    });
    const writer: TaskCodeWriter = {
      guard: (name, ...values) => this.ifLive(this.runtime.call(name, ...values)),
      yieldIf: (condition) => this.yieldIf(condition),
    };
    return guardTry(visited, writer, lastPoint);
  }

  private isFollowedByPoint(node: ts.Node): boolean {
    if (!this.plan.readying.has(keyOf(node)) || this.pointFollows.has(node)) return false;
    if (!this.cleanUp) return true;
    this.cleanUp.owesPoint = true;
    if (this.plan.deleting.has(keyOf(node))) this.cleanUp.mayHaveDeleted = true;
    return false;
  }

  private expressionStatement(node: ts.ExpressionStatement): ts.VisitResult<ts.Node> {
    const { expression } = node;
    if (this.plan.lowered.has(keyOf(expression))) {
      const call = this.twinCall(expression as ts.YieldExpression);
      // These two shortcuts return nothing else, which saves a comparison.
      const stops = /^\$(send|lock)$/.test(this.shortcutOf(expression)) ? call : this.isSwitch(call);
      return [this.point(node), at(node, this.yieldIf(stops))];
    }
    if (!this.isFollowedByPoint(expression)) return this.children(node);
    return [make.updateExpressionStatement(node, this.children(expression)), this.point(node)];
  }

  private variableStatement(node: ts.VariableStatement): ts.VisitResult<ts.Node> {
    const { declarations, flags } = node.declarationList;
    const first = declarations[0]?.initializer;
    const isOneName = declarations.length === 1 && ts.isIdentifier(declarations[0].name);
    if (first && isOneName && flags & ts.NodeFlags.BlockScoped && this.isFollowedByPoint(first)) {
      // The variable gets its value first: what runs at the point may be a handler that was just given and names it.
      this.pointFollows.add(first);
      return [this.children(node), at(node, this.yieldIf(this.due()))];
    }
    if (!first || !this.plan.lowered.has(keyOf(first))) return this.children(node);
    this.afterPoint.add(first);
    return [this.point(node), this.children(node)];
  }

  private delegation(node: ts.YieldExpression): ts.Expression {
    if (!this.plan.lowered.has(keyOf(node))) return this.children(node);
    const stops = this.isSwitch(make.createAssignment(this.temp(), this.twinCall(node)));
    const value = make.createConditionalExpression(stops, undefined, this.yieldSwitch(), undefined, this.temp());
    const whole = this.afterPoint.has(node) ? value : make.createComma(this.pointExpression(), value);
    return at(node, make.createParenthesizedExpression(whole));
  }

  private shortcutOf(node: ts.Node): string {
    const { name, kind } = this.plan.lowered.get(keyOf(node))!;
    return kind === "shortcut" ? name : "";
  }

  private twinCall(node: ts.YieldExpression): ts.Expression {
    const { name, kind } = this.plan.lowered.get(keyOf(node))!;
    const call = unwrap(node.expression!) as ts.CallExpression;
    if (kind === "wrapper") return at(call, this.runtime.call(name, this.children(call)));
    const values = call.arguments.map(this.visit) as ts.Expression[];
    if (kind === "function") return at(call, this.runtime.call(name, ...values));
    const callee = call.expression as ts.PropertyAccessExpression;
    const object = this.visit(callee.expression) as ts.Expression;
    if (kind === "shortcut") return at(call, this.runtime.call(name, object, ...values));
    const method = make.createPropertyAccessExpression(object, at(callee.name, make.createIdentifier(name)));
    return at(call, make.createCallExpression(method, undefined, values));
  }

  private point(near: ts.Node): ts.Statement {
    const point = at(near, this.yieldIf(this.due()));
    this.points.add(point);
    return point;
  }

  private due(): ts.Expression {
    const due = this.runtime.get("due");
    // It is rarely raised, so it comes first.
    return this.isGuess ? make.createLogicalAnd(due, live()) : due;
  }

  private ifLive(action: ts.Expression): ts.Expression {
    return this.isGuess ? make.createLogicalAnd(live(), action) : action;
  }

  private pointExpression(): ts.Expression {
    return make.createLogicalAnd(this.due(), this.yieldSwitch());
  }

  private isDueAnd(test: string): ts.Expression {
    return make.createLogicalAnd(this.due(), this.runtime.call(test));
  }

  private yieldIf(condition: ts.Expression): ts.Statement {
    const statement = make.createIfStatement(condition, make.createExpressionStatement(this.yieldSwitch()));
    return ts.setEmitFlags(statement, ts.EmitFlags.SingleLine);
  }

  private yieldSwitch(): ts.Expression {
    return make.createYieldExpression(undefined, this.runtime.get("SWITCH"));
  }

  private isSwitch(value: ts.Expression): ts.Expression {
    return make.createStrictEquality(value, this.runtime.get("SWITCH"));
  }

  private temp(): ts.Identifier {
    return (this.temporary ??= uniqueName("$result"));
  }
}

/** Maps a new node to the source of the one that it stands for. */
function at<T extends ts.Node>(original: ts.Node, node: T): T {
  return ts.setSourceMapRange(node, original);
}
