/**
 * Coverage tools count what they find in the compiled code, and drop whatever starts at a place that its source map
 * leaves out. So each statement, branch and function of the output is looked for in the source. One that is there is
 * pinned to it, and one that the compiler added is left out.
 */
import ts = require("typescript");
import { descendants } from "../kernel-types.js";
import { MapEditor } from "./map-editor.js";

const { SyntaxKind } = ts;
const LOGICAL = [SyntaxKind.AmpersandAmpersandToken, SyntaxKind.BarBarToken, SyntaxKind.QuestionQuestionToken];

const isLogical = (node: ts.Node): node is ts.BinaryExpression =>
  ts.isBinaryExpression(node) && LOGICAL.includes(node.operatorToken.kind);

const isFunction = (node: ts.Node): node is ts.FunctionLikeDeclaration & { body: ts.Node } =>
  ts.isFunctionLike(node) && "body" in node && node.body !== undefined;

const holds = (node: ts.Node, offset: number | undefined): boolean =>
  offset !== undefined && node.getStart() <= offset && offset < node.end;

/** Istanbul's parser keeps no node for brackets. */
const bare = (node: ts.Node): ts.Node => (ts.isParenthesizedExpression(node) ? bare(node.expression) : node);

/** What istanbul counts as a statement for this node, if anything. */
function countedPart(node: ts.Node): ts.Node | undefined {
  if (ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node)) return node.initializer;
  if (node.parent && ts.isArrowFunction(node.parent) && node.parent.body === node && !ts.isBlock(node)) return node;
  const isCounted = node.kind > SyntaxKind.VariableStatement && node.kind <= SyntaxKind.DebuggerStatement;
  return isCounted ? node : undefined;
}

/** `code` and `map` are what `text` has been compiled to. Returns the new map. */
export function mapForCoverage(file: string, text: string, code: string, map: string): string {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const output = ts.createSourceFile("output.js", code, ts.ScriptTarget.Latest, true);
  const editor = new MapEditor(map, output, source);
  new Matcher(source, editor).visit(output);
  return editor.toString();
}

class Matcher {
  /** Each list is in the source's order, so the last node that holds a place is the innermost. */
  private readonly statements: ts.Node[];
  private readonly functions: ts.FunctionLikeDeclaration[];
  private readonly choices: ts.Node[];
  /** A node of the source stands for the first node of the output that leads to it, and for no other. */
  private readonly claimed = { statements: new Set<ts.Node>(), functions: new Set<ts.Node>() };

  constructor(
    source: ts.SourceFile,
    private readonly editor: MapEditor,
  ) {
    const nodes = descendants(source);
    this.statements = nodes.filter(countedPart);
    this.functions = nodes.filter(isFunction);
    this.choices = nodes.filter((node) => ts.isConditionalExpression(node) || isLogical(node));
  }

  readonly visit = (node: ts.Node): void => {
    const counted = countedPart(node);
    const isAdded = counted !== undefined && !this.matchStatement(node, bare(counted));
    if (isAdded && ts.isIfStatement(node)) {
      // A preemption point or a guard, which holds nothing of the user's.
      for (const inner of descendants(node)) this.editor.hide(inner.getStart());
      for (const inner of descendants(node.thenStatement)) if (inner.end < node.end) this.editor.hide(inner.end);
      return;
    }
    if (isFunction(node)) this.matchFunction(node);
    else if (ts.isConditionalExpression(node) || isLogical(node)) this.matchChoice(node);
    ts.forEachChild(node, this.visit);
  };

  private originOf(node: ts.Node): number | undefined {
    return this.editor.originOf(bare(node).getStart()) ?? this.editor.originOf(node.getStart());
  }

  /** An expression may begin with brackets or calls that the compiler added, and so lead elsewhere at first. */
  private originsOf(node: ts.Node): (number | undefined)[] {
    const isFlat = !ts.isStatement(node) || ts.isExpressionStatement(node);
    const parts = isFlat && !ts.isFunctionLike(node) ? descendants(node, (each) => !ts.isFunctionLike(each)) : [];
    return [node, ...parts].map((each) => this.originOf(each));
  }

  private statementsAt(node: ts.Node): ts.Node[] {
    return this.originsOf(node).flatMap((origin) => this.statements.findLast((each) => holds(each, origin)) ?? []);
  }

  private pin(node: ts.Node, own: ts.Node): void {
    this.editor.pin(node.end - 1, own.end - 1);
    this.editor.pin(node.getStart(), own.getStart());
  }

  private matchStatement(node: ts.Node, counted: ts.Node): boolean {
    const own = this.statementsAt(counted).find((each) => !this.claimed.statements.has(each));
    const isSameIf =
      !ts.isIfStatement(node) || (own && ts.isIfStatement(own) && this.leadsTo(node.expression, own.expression));
    if (!own || !isSameIf) {
      this.hideStatement(node, counted);
      return false;
    }
    this.claimed.statements.add(own);
    this.pin(counted, bare(countedPart(own)!));
    if (ts.isTryStatement(node)) this.matchClauses(node, own);
    return true;
  }

  /** V8 counts the rest of a block from the end of an `if`, and a task may never get past a point. */
  private hideStatement(node: ts.Node, counted: ts.Node): void {
    this.editor.hide(counted.getStart());
    // An export of a function starts its line, where Vite keeps no gap, so none of it may have an origin.
    if (ts.isExpressionStatement(node) && /^exports\.\S+ = [\w$]+;$/.test(node.getText()))
      for (let offset = node.getStart(); offset < node.end; offset++) this.editor.hide(offset);
    if (ts.isTryStatement(node)) this.matchClauses(node, undefined);
    if (!ts.isIfStatement(node) || !ts.isBlock(node.parent)) return;
    const next = node.parent.statements[node.parent.statements.indexOf(node) + 1];
    const own = next && this.statementsAt(next).find((each) => !this.claimed.statements.has(each));
    if (own) this.editor.pin(node.end, own.pos);
    else this.editor.hide(node.end);
  }

  private matchClauses(node: ts.TryStatement, own: ts.Node | undefined): void {
    const { catchClause, finallyBlock } = own && ts.isTryStatement(own) ? own : ({} as Partial<ts.TryStatement>);
    if (node.catchClause && catchClause) this.pin(node.catchClause, catchClause);
    else if (node.catchClause) this.editor.hide(node.catchClause.getStart());
    if (!node.finallyBlock) return;
    const keyword = node.finallyBlock.pos - "finally".length;
    if (finallyBlock) this.editor.pin(keyword, finallyBlock.pos - "finally".length);
    else this.editor.hide(keyword);
  }

  private matchFunction(node: ts.FunctionLikeDeclaration): void {
    const origin = this.originOf(node);
    const own = this.functions.findLast((each) => holds(each, origin) && origin! < each.body!.getStart());
    if (own && !this.claimed.functions.has(own)) {
      this.claimed.functions.add(own);
      this.editor.pin(node.end - 1, own.end - 1);
    } else {
      // Tools differ on whether a function starts at its keyword, its name or its parameters.
      for (const start of [node.getStart(), node.name?.getStart()]) if (start !== undefined) this.editor.hide(start);
    }
  }

  private matchChoice(node: ts.ConditionalExpression | ts.BinaryExpression): void {
    const armsOf = (choice: ts.Node): ts.Node[] =>
      ts.isConditionalExpression(choice)
        ? [choice.whenTrue, choice.whenFalse]
        : [(choice as ts.BinaryExpression).left, (choice as ts.BinaryExpression).right];
    const arms = armsOf(node);
    const own = this.choices.findLast(
      (each) => each.kind === node.kind && armsOf(each).every((arm, index) => this.leadsTo(arms[index], arm)),
    );
    if (own) return arms.forEach((arm, index) => this.pin(bare(arm), bare(armsOf(own)[index])));
    // V8's ranges start at the operators.
    const operators = ts.isConditionalExpression(node) ? [node.questionToken, node.colonToken] : [node.operatorToken];
    for (const part of [...arms.map(bare), ...operators]) this.editor.hide(part.getStart());
  }

  private leadsTo(node: ts.Node, own: ts.Node): boolean {
    return this.originsOf(node).some((origin) => holds(own, origin));
  }
}
