/**
 * Carries out a plan. In task code:
 *
 *     for (…) { body }         for (…) { POINT; body }
 *     semaphore.give();        semaphore.give(); POINT;
 *     yield* queue.send(x);    POINT; if (queue.$send(x) === SWITCH) yield SWITCH;
 *
 * where POINT is `if (due) yield SWITCH`. The point comes before a waiting call, not after it, so
 * that a task is not stopped, and perhaps deleted, between taking an item and seeing it.
 */
import ts from "typescript";
import { isGenerator, unwrap } from "./kernel-types.js";
import { keyOf, type Plan } from "./plan.js";

const RUNTIME = "xs-rtos/runtime";
const { factory: make, SyntaxKind: Kind } = ts;

export function transformer(plan: Plan, format: "esm" | "cjs"): ts.TransformerFactory<ts.SourceFile> {
  return (context) => (file) => {
    const runtime = new Runtime(format);
    const visit = (node: ts.Node): ts.Node => {
      if (!isGenerator(node) || !plan.taskCode.has(keyOf(node))) return ts.visitEachChild(node, visit, context);
      const rewriter = new TaskRewriter(plan, runtime, context, visit);
      return ts.visitEachChild(node, (child) => (child === node.body ? rewriter.body(child as ts.Block) : visit(child)), context);
    };
    const visited = ts.visitEachChild(file, visit, context);
    return make.updateSourceFile(visited, [...runtime.imports(), ...visited.statements]);
  };
}

function uniqueName(name: string): ts.Identifier {
  const { Optimistic, FileLevel } = ts.GeneratedIdentifierFlags;
  return make.createUniqueName(name, Optimistic | FileLevel);
}

/** The names that one file needs from the runtime. `due` must stay a live binding. */
class Runtime {
  private readonly locals = new Map<string, ts.Identifier>();
  private readonly namespace = uniqueName("$runtime");

  constructor(private readonly format: "esm" | "cjs") {}

  get(name: string): ts.Expression {
    if (!this.locals.has(name)) this.locals.set(name, uniqueName(name.startsWith("$") ? name : `$${name}`));
    return this.format === "esm" ? this.locals.get(name)! : make.createPropertyAccessExpression(this.namespace, name);
  }

  imports(): ts.Statement[] {
    if (this.locals.size === 0) return [];
    const from = make.createStringLiteral(RUNTIME);
    if (this.format === "cjs") {
      const required = make.createCallExpression(make.createIdentifier("require"), undefined, [from]);
      return [declare(this.namespace, required)];
    }
    const names = [...this.locals].map(([name, local]) => make.createImportSpecifier(false, make.createIdentifier(name), local));
    const clause = make.createImportClause(undefined, undefined, make.createNamedImports(names));
    return [make.createImportDeclaration(undefined, clause, from)];
  }
}

function declare(name: ts.Identifier, value?: ts.Expression): ts.Statement {
  return make.createVariableStatement(undefined, [make.createVariableDeclaration(name, undefined, undefined, value)]);
}

/** Rewrites the body of one generator function. */
class TaskRewriter {
  /** One temporary is enough: each use of it ends before the next begins. */
  private temporary: ts.Identifier | undefined;
  private readonly points = new Set<ts.Node>();
  /** Waiting calls whose point has been written as a statement before theirs. */
  private readonly afterPoint = new Set<ts.Node>();

  constructor(
    private readonly plan: Plan,
    private readonly runtime: Runtime,
    private readonly context: ts.TransformationContext,
    private readonly visitOutside: (node: ts.Node) => ts.Node,
  ) {}

  body(block: ts.Block): ts.Block {
    const visited = this.visit(block) as ts.Block;
    return this.temporary ? make.updateBlock(visited, [declare(this.temporary), ...visited.statements]) : visited;
  }

  private readonly visit = (node: ts.Node): ts.VisitResult<ts.Node> => {
    if (ts.isFunctionLike(node) || ts.isClassLike(node)) return this.visitOutside(node);
    if (ts.isBlock(node)) return this.withoutRepeatedPoints(this.children(node));
    if (ts.isIterationStatement(node, false)) {
      return ts.visitEachChild(node, (child) => (child === node.statement ? this.loopBody(node.statement) : this.visit(child)), this.context);
    }
    if (ts.isExpressionStatement(node)) return this.statement(node);
    if (ts.isVariableStatement(node)) {
      const first = node.declarationList.declarations[0]?.initializer;
      if (!first || !this.plan.lowered.has(keyOf(first))) return this.children(node);
      this.afterPoint.add(first);
      return [this.point(node), this.children(node)];
    }
    if (this.plan.lowered.has(keyOf(node))) return this.waitForValue(node as ts.YieldExpression);
    if (!this.plan.readying.has(keyOf(node))) return this.children(node);
    const saved = make.createAssignment(this.temp(), this.children(node as ts.Expression));
    return make.createParenthesizedExpression(make.createCommaListExpression([saved, this.pointExpression(), this.temp()]));
  };

  private children<T extends ts.Node>(node: T): T {
    return ts.visitEachChild(node, this.visit, this.context);
  }

  private statement(node: ts.ExpressionStatement): ts.VisitResult<ts.Node> {
    const { expression } = node;
    if (this.plan.lowered.has(keyOf(expression))) {
      const stops = this.isSwitch(this.twinCall(expression as ts.YieldExpression));
      return [this.point(node), at(node, this.yieldIf(stops))];
    }
    if (!this.plan.readying.has(keyOf(expression))) return this.children(node);
    return [make.updateExpressionStatement(node, this.children(expression)), this.point(node)];
  }

  /** The point comes first, so that `continue` cannot skip it. */
  private loopBody(body: ts.Statement): ts.Statement {
    const visited = [this.visit(body)].flat() as ts.Statement[];
    const statements = ts.isBlock(body) ? (visited[0] as ts.Block).statements : visited;
    return this.withoutRepeatedPoints(make.createBlock([this.point(body), ...statements], true));
  }

  private withoutRepeatedPoints(block: ts.Block): ts.Block {
    const kept = block.statements.filter((each, i, all) => !(this.points.has(each) && this.points.has(all[i - 1])));
    // One statement a line: XS reports lines but no columns.
    return at(block, make.createBlock(kept, true));
  }

  private waitForValue(node: ts.YieldExpression): ts.Expression {
    const stops = this.isSwitch(make.createAssignment(this.temp(), this.twinCall(node)));
    const value = make.createConditionalExpression(stops, undefined, this.yieldSwitch(), undefined, this.temp());
    const whole = this.afterPoint.has(node) ? value : make.createComma(this.pointExpression(), value);
    return at(node, make.createParenthesizedExpression(whole));
  }

  private twinCall(node: ts.YieldExpression): ts.Expression {
    const { name, isMethod } = this.plan.lowered.get(keyOf(node))!;
    const call = unwrap(node.expression!) as ts.CallExpression;
    const callee = call.expression as ts.PropertyAccessExpression;
    const twin = isMethod
      ? make.createPropertyAccessExpression(this.visit(callee.expression) as ts.Expression, at(callee.name, make.createIdentifier(name)))
      : this.runtime.get(name);
    return at(call, make.createCallExpression(twin, undefined, ts.visitNodes(call.arguments, this.visit, ts.isExpression)));
  }

  private point(near: ts.Node): ts.Statement {
    const point = at(near, this.yieldIf(this.runtime.get("due")));
    this.points.add(point);
    return point;
  }

  private pointExpression(): ts.Expression {
    return make.createLogicalAnd(this.runtime.get("due"), this.yieldSwitch());
  }

  private yieldIf(condition: ts.Expression): ts.Statement {
    const statement = make.createIfStatement(condition, make.createExpressionStatement(this.yieldSwitch()));
    return ts.setEmitFlags(statement, ts.EmitFlags.SingleLine);
  }

  private yieldSwitch(): ts.Expression {
    return make.createYieldExpression(undefined, this.runtime.get("SWITCH"));
  }

  private isSwitch(value: ts.Expression): ts.Expression {
    return make.createBinaryExpression(value, Kind.EqualsEqualsEqualsToken, this.runtime.get("SWITCH"));
  }

  private temp(): ts.Identifier {
    return (this.temporary ??= uniqueName("$result"));
  }
}

/** Maps a new node to the source of the one that it stands for. */
function at<T extends ts.Node>(original: ts.Node, node: T): T {
  return ts.setSourceMapRange(node, original);
}
