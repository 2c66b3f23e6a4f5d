/** Follows a generator or a waiting call from where it is made to what is done with it, within one file. */
import ts = require("typescript");
import { descendants, hasBody, isGenerator, isWrapper, type KernelTypes } from "./kernel-types.js";

export type Use =
  /** The operand of a `yield*` in the function `by`. */
  | { kind: "delegated"; by: ts.Node }
  /** Given to something that expects an op. */
  | { kind: "op" }
  /** Used as an ordinary iterator. */
  | { kind: "iterated" }
  /** Thrown away, or treated as if it were its own result. */
  | { kind: "wasted" }
  | { kind: "unknown" };

const OBJECTS = ts.TypeFlags.StructuredOrInstantiable | ts.TypeFlags.NonPrimitive;
const UNKNOWN: Use[] = [{ kind: "unknown" }];
const WASTED: Use[] = [{ kind: "wasted" }];

export class Uses {
  private readonly unsorted = new Map<string, ts.Identifier[]>();
  private readonly references = new Map<ts.Node, ts.Expression[]>();

  constructor(
    file: ts.SourceFile,
    private readonly types: KernelTypes,
  ) {
    for (const node of descendants(file).filter(ts.isIdentifier)) {
      if (!this.unsorted.has(node.text)) this.unsorted.set(node.text, []);
      this.unsorted.get(node.text)!.push(node);
    }
  }

  /** The expressions in this file that read what `name` declares. */
  referencesTo(name: ts.Identifier): readonly ts.Expression[] {
    // All of one spelling are sorted at once, or a file that declares a name often would take quadratic time.
    for (const each of this.unsorted.get(name.text) ?? []) {
      const whole = ts.isPropertyAccessExpression(each.parent) && each.parent.name === each ? each.parent : each;
      for (const declaration of this.types.symbolOf(each)?.declarations ?? []) {
        const declared = ts.getNameOfDeclaration(declaration);
        if (declared === each || !declared || !ts.isIdentifier(declared) || declared.text !== name.text) continue;
        if (!this.references.has(declaration)) this.references.set(declaration, []);
        this.references.get(declaration)!.push(whole);
      }
    }
    this.unsorted.delete(name.text);
    return this.references.get(name.parent) ?? [];
  }

  of(value: ts.Expression, followed = new Set<ts.Node>()): Use[] {
    const parent = value.parent;
    if (isWrapper(parent) || passesOn(parent, value)) return this.of(parent as ts.Expression, followed);
    if (ts.isYieldExpression(parent)) {
      return parent.asteriskToken ? [{ kind: "delegated", by: ts.findAncestor(parent, ts.isFunctionLike)! }] : WASTED;
    }
    if (ts.isVariableDeclaration(parent)) return this.ofVariable(parent, followed);
    if (ts.isForOfStatement(parent) || ts.isSpreadElement(parent) || ts.isPropertyAccessExpression(parent)) {
      return [{ kind: "iterated" }];
    }
    if (ts.isReturnStatement(parent) && isGenerator(ts.findAncestor(parent, ts.isFunctionLike))) return WASTED;

    const expected = this.types.checker.getContextualType(value);
    if (this.types.isOp(expected)) return [{ kind: "op" }];
    if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) {
      return expected && expected.flags & ts.TypeFlags.Void ? WASTED : UNKNOWN;
    }
    if (ts.isCallOrNewExpression(parent)) {
      if (!expected || expected.flags & ts.TypeFlags.Any) return UNKNOWN;
      // `log` takes anything and only prints it, but a function of the user's may pass it on.
      const callee = this.types.checker.getResolvedSignature(parent)?.declaration;
      if (expected.flags & ts.TypeFlags.Unknown && hasBody(callee)) return UNKNOWN;
      const takesObjects = (expected.isUnion() ? expected.types : [expected]).some(({ flags }) => flags & OBJECTS);
      return takesObjects ? [{ kind: "iterated" }] : WASTED;
    }
    return isStored(parent) ? UNKNOWN : WASTED;
  }

  private ofVariable(variable: ts.VariableDeclaration, followed: Set<ts.Node>): Use[] {
    if (!ts.isIdentifier(variable.name)) return [{ kind: "iterated" }];
    if (followed.has(variable) || ts.getCombinedModifierFlags(variable) & ts.ModifierFlags.Export) return UNKNOWN;
    followed.add(variable);
    const uses = this.referencesTo(variable.name).flatMap((each) => this.of(each, followed));
    return uses.length > 0 ? uses : WASTED;
  }
}

/** Whether `parent` can evaluate to `value`. */
function passesOn(parent: ts.Node, value: ts.Node): boolean {
  if (ts.isConditionalExpression(parent)) return parent.condition !== value;
  if (!ts.isBinaryExpression(parent)) return false;
  const { SyntaxKind: Kind } = ts;
  const operator = parent.operatorToken.kind;
  if (operator === Kind.QuestionQuestionToken || operator === Kind.BarBarToken) return true;
  return parent.right === value && (operator === Kind.AmpersandAmpersandToken || operator === Kind.CommaToken);
}

function isStored(parent: ts.Node): boolean {
  if (ts.isBinaryExpression(parent)) {
    const operator = parent.operatorToken.kind;
    return operator >= ts.SyntaxKind.FirstAssignment && operator <= ts.SyntaxKind.LastAssignment;
  }
  return (
    ts.isArrayLiteralExpression(parent) ||
    ts.isObjectLiteralElement(parent) ||
    ts.isPropertyDeclaration(parent) ||
    ts.isParameter(parent) ||
    ts.isBindingElement(parent) ||
    ts.isExportAssignment(parent) ||
    ts.isExportSpecifier(parent)
  );
}
