/** Recognises the kernel's types and calls through the type checker, so that aliases and re-exports do not matter. */
import ts = require("typescript");
import { partOf } from "../project/package-files.js";

export type FunctionWithBody = ts.FunctionLikeDeclaration & { body: ts.ConciseBody };

/**
 * What a waiting call is lowered to. A "shortcut" is a runtime function that takes the method's object first,
 * and a "wrapper" one that takes the call's own result.
 */
export interface Twin {
  readonly name: string;
  readonly kind: "function" | "method" | "shortcut" | "wrapper";
}

export function hasBody(node: ts.Node | undefined): node is FunctionWithBody {
  return node !== undefined && ts.isFunctionLike(node) && "body" in node && node.body !== undefined;
}

export function isGenerator(node: ts.Node | undefined): node is FunctionWithBody {
  return hasBody(node) && !!node.asteriskToken && !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Async);
}

/** Looks through the syntax that changes an expression's type or grouping and not its value. */
export function unwrap(node: ts.Expression): ts.Expression {
  return isWrapper(node) ? unwrap(node.expression) : node;
}

/** The expression with all such syntax around it. */
export function outermost(node: ts.Node): ts.Node {
  return isWrapper(node.parent) ? outermost(node.parent) : node;
}

export function isWrapper(node: ts.Node): node is ts.Expression & { expression: ts.Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node)
  );
}

/** Every node below `root`, but not those inside a node for which `enter` is false. */
export function descendants(root: ts.Node, enter: (node: ts.Node) => boolean = () => true): ts.Node[] {
  const found: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    found.push(node);
    if (enter(node)) node.forEachChild(visit);
  };
  root.forEachChild(visit);
  return found;
}

/** The nodes of a function's body in which `yield` would belong to that function. */
export function ownNodes(owner: FunctionWithBody): ts.Node[] {
  return descendants(owner.body, (node) => !ts.isFunctionLike(node) && !ts.isClassLike(node));
}

function isKernelSymbol(symbol: ts.Symbol | undefined): symbol is ts.Symbol {
  return !!symbol?.declarations?.some((each) => partOf(each.getSourceFile().fileName) === "src");
}

export function members(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

export class KernelTypes {
  private readonly readying = new Map<ts.Node, boolean>();

  constructor(readonly checker: ts.TypeChecker) {}

  /** What an iterable of this type yields, if it says. */
  yieldTypeOf(type: ts.Type): ts.Type | undefined {
    const isIterable = /^(Generator|Iterable|Iterator|IterableIterator)$/.test(type.getSymbol()?.name ?? "");
    return isIterable ? this.checker.getTypeArguments(type as ts.TypeReference)[0] : undefined;
  }

  /** Whether a value of this type can be something for a task to `yield*`. */
  isOp(type: ts.Type | undefined): boolean {
    if (!type) return false;
    return members(this.checker.getBaseConstraintOfType(type) ?? type).some((member) => {
      if (this.isNamed(member, "Wait")) return true;
      const yielded = this.yieldTypeOf(member);
      return !!yielded && members(yielded).some((each) => this.isNamed(each, "Switch"));
    });
  }

  isTimeout(type: ts.Type): boolean {
    return this.isNamed(type, "TIMEOUT");
  }

  /** Whether this is the type of a task's body: a function that returns an op. */
  isBody(type: ts.Type | undefined): boolean {
    const signatures = type ? members(type).flatMap((member) => member.getCallSignatures()) : [];
    return signatures.some((signature) => this.isOp(signature.getReturnType()));
  }

  symbolOf(node: ts.Node): ts.Symbol | undefined {
    const symbol = ts.isShorthandPropertyAssignment(node.parent)
      ? this.checker.getShorthandAssignmentValueSymbol(node.parent)
      : this.checker.getSymbolAtLocation(node);
    return symbol && symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** The kernel marks its functions in their doc comments: `@lowered` has a `$` twin, `@readies` can cause a switch. */
  isTagged(symbol: ts.Symbol | undefined, tag: "lowered" | "readies"): boolean {
    return isKernelSymbol(symbol) && symbol.getJsDocTags(this.checker).some(({ name }) => name === tag);
  }

  /** As "select" or "Mutex.withLock", if the call is certain to reach the kernel's own code. */
  kernelNameOf(call: ts.CallExpression): string | undefined {
    const symbol = this.kernelCallee(call);
    const owner = symbol?.declarations![0].parent;
    return owner && ts.isClassLike(owner) ? `${owner.name?.text}.${symbol.name}` : symbol?.name;
  }

  /** The `$` twin to call in place of this waiting call, if the call is certain to reach the kernel's own code. */
  twinOf(call: ts.CallExpression): Twin | undefined {
    const symbol = this.kernelCallee(call);
    if (!symbol) return;
    const receiver = ts.isPropertyAccessExpression(call.expression) ? call.expression.expression : undefined;
    if (!this.isTagged(symbol, "lowered")) {
      const isPlainWait = symbol.name === "select" || this.isNamed(this.checker.getTypeAtLocation(call), "Wait");
      return isPlainWait ? { name: "$begin", kind: "wrapper" } : undefined;
    }
    if (!receiver || symbol.flags & ts.SymbolFlags.Function) return { name: `$${symbol.name}`, kind: "function" };
    // `@lowered $name` names a shortcut for the overload without a timeout.
    const shortcut = symbol.getJsDocTags(this.checker).find(({ name }) => name === "lowered")!.text?.[0].text;
    const parameters = this.checker.getResolvedSignature(call)!.parameters;
    const isCounted = parameters.length === call.arguments.length && !call.arguments.some(ts.isSpreadElement);
    const isUntimed = isCounted && parameters.at(-1)?.name !== "timeout";
    return shortcut && isUntimed && receiver.kind !== ts.SyntaxKind.SuperKeyword
      ? { name: shortcut, kind: "shortcut" }
      : { name: `$${symbol.name}`, kind: "method" };
  }

  /** Whether a plain call can ready another task or stop the caller, itself or through the user's functions. */
  readies(call: ts.CallExpression | ts.NewExpression, visited = new Set<ts.Node>()): boolean {
    if (this.isTagged(this.symbolOf(call.expression), "readies")) return true;
    if (this.checker.getTypeAtLocation(call.expression).flags & ts.TypeFlags.Any) return true;
    const callbacks = call.arguments?.flatMap((each) => this.checker.getTypeAtLocation(each).getCallSignatures());
    return [this.checker.getResolvedSignature(call), ...(callbacks ?? [])].some((signature) => {
      const declaration = signature?.declaration;
      const name = declaration && ts.getNameOfDeclaration(declaration as ts.Declaration);
      if (name && this.isTagged(this.symbolOf(name), "readies")) return true;
      return hasBody(declaration) && this.bodyReadies(declaration, visited);
    });
  }

  private bodyReadies(owner: FunctionWithBody, visited: Set<ts.Node>): boolean {
    if (owner.asteriskToken || partOf(owner.getSourceFile().fileName)) return false;
    if (visited.has(owner)) return false;
    const isOutermost = visited.size === 0;
    visited.add(owner);
    const result =
      this.readying.get(owner) ??
      [owner.body, ...ownNodes(owner)].some((node) => ts.isCallOrNewExpression(node) && this.readies(node, visited));
    // Within a recursion, a "no" may only mean that the answer is still being sought further up.
    if (result || isOutermost) this.readying.set(owner, result);
    return result;
  }

  private kernelCallee(call: ts.CallExpression): ts.Symbol | undefined {
    const callee = call.expression;
    if (ts.isOptionalChain(call) || !(ts.isIdentifier(callee) || ts.isPropertyAccessExpression(callee))) return;
    const symbol = this.symbolOf(callee);
    return isKernelSymbol(symbol) && (ts.isIdentifier(callee) || this.isClassOrModule(callee.expression))
      ? symbol
      : undefined;
  }

  /** A type such as Pick<Queue, "send"> also fits an object of the user's, which has no twin. */
  private isClassOrModule(receiver: ts.Expression): boolean {
    const type = this.checker.getApparentType(this.checker.getTypeAtLocation(receiver));
    return members(type).every(
      (each) => (each.getSymbol()?.flags ?? 0) & (ts.SymbolFlags.Class | ts.SymbolFlags.ValueModule),
    );
  }

  private isNamed(type: ts.Type, name: string): boolean {
    const symbol = type.getSymbol();
    return symbol?.name === name && isKernelSymbol(symbol);
  }
}

export function keyOf(node: ts.Node): string {
  return `${node.kind}:${node.pos}:${node.end}`;
}
