/** Finds a `toPromise` that may lose a race. Its task would wait on, and take an item that nobody ever sees. */
import ts = require("typescript");
import { diagnosticAt } from "../diagnostics.js";
import { hasBody, type KernelTypes, outermost, ownNodes, unwrap } from "../kernel-types.js";
import type { Uses } from "../uses.js";

/** These give promises that settle with those of their object, their arguments or their callbacks. */
const PASSES_ON = /^(Promise(Constructor)?|(Readonly)?Array(Constructor)?)\.\w+$/;

export function raceErrors(node: ts.Node, types: KernelTypes, uses: Uses): ts.Diagnostic[] {
  const name = ts.isCallExpression(node) ? raceOf(node, types) : undefined;
  const [given] = name ? (node as ts.CallExpression).arguments : [];
  if (!given) return [];
  const entrants = ts.isArrayLiteralExpression(unwrap(given))
    ? (unwrap(given) as ts.ArrayLiteralExpression).elements
    : [given];
  const message =
    `If this toPromise() loses Promise.${name}(), its task waits on, and takes an item that nobody sees. ` +
    "Give the wait its own timeout, or race in one toPromise(() => select({ … })), with waitFor(promise) as a case.";
  return entrants
    .filter((each) => new Search(node, types, uses).finds(each))
    .map((each) => diagnosticAt(each, message));
}

/** As "PromiseConstructor.race", for a method of the language's own. */
function builtInNameOf(call: ts.CallExpression, { checker }: KernelTypes): string {
  const declaration = checker.getResolvedSignature(call)?.declaration;
  if (!declaration || !ts.isMethodSignature(declaration) || !ts.isInterfaceDeclaration(declaration.parent)) return "";
  return `${declaration.parent.name.text}.${declaration.name.getText()}`;
}

function raceOf(call: ts.CallExpression, types: KernelTypes): string | undefined {
  // The checker is slow, and neither method works apart from its class.
  const callee = unwrap(call.expression);
  const mayBeOne = ts.isPropertyAccessExpression(callee)
    ? ["race", "any"].includes(callee.name.text)
    : ts.isElementAccessExpression(callee);
  if (!mayBeOne) return undefined;
  return /^PromiseConstructor\.(race|any)$/.exec(builtInNameOf(call, types))?.[1];
}

class Search {
  private readonly visited = new Set<ts.Node>();

  constructor(
    private readonly race: ts.Node,
    private readonly types: KernelTypes,
    private readonly uses: Uses,
  ) {}

  /** Whether the value is, holds or makes a promise that waits for a `toPromise` and that only the race sees. */
  readonly finds = (given: ts.Node | undefined): boolean => {
    if (!given || this.visited.has(given)) return false;
    this.visited.add(given);
    const node = ts.isExpression(given) ? unwrap(given) : given;
    if (ts.isArrayLiteralExpression(node)) return node.elements.some(this.finds);
    if (ts.isSpreadElement(node)) return this.finds(node.expression);
    if (ts.isConditionalExpression(node)) return this.finds(node.whenTrue) || this.finds(node.whenFalse);
    if (ts.isIdentifier(node)) return this.findsInVariable(node);
    if (ts.isCallExpression(node)) return this.findsInCall(node);
    if (!hasBody(node) || node.asteriskToken) return false;
    const results = [node.body, ...ownNodes(node)].map((each) =>
      ts.isReturnStatement(each) || ts.isAwaitExpression(each) ? each.expression : undefined,
    );
    return [node.body, ...results].some(this.finds);
  };

  private findsInCall(call: ts.CallExpression): boolean {
    const { types } = this;
    if (types.kernelNameOf(call) === "toPromise") return true;
    // An inner race has its own error.
    if (raceOf(call, types)) return false;
    if (!PASSES_ON.test(builtInNameOf(call, types)))
      return this.finds(types.checker.getResolvedSignature(call)?.declaration);
    const receiver = ts.isPropertyAccessExpression(call.expression) ? call.expression.expression : undefined;
    return [receiver, ...call.arguments].some(this.finds);
  }

  /** A promise that is kept, and awaited or raced again, loses nothing. */
  private findsInVariable(name: ts.Identifier): boolean {
    const declaration = this.types.symbolOf(name)?.valueDeclaration;
    if (!declaration || !ts.isVariableDeclaration(declaration)) return hasBody(declaration) && this.finds(declaration);
    const { initializer } = declaration;
    if (initializer && hasBody(unwrap(initializer))) return this.finds(initializer);
    if (!ts.isIdentifier(declaration.name) || repeaterOf(declaration) !== repeaterOf(name)) return false;
    if (name.getSourceFile() !== this.race.getSourceFile()) return false;
    const others = this.uses.referencesTo(declaration.name).filter((each) => each !== name);
    const pushes = others.flatMap((each) => pushOnto(each) ?? []);
    return (
      pushes.length === others.length &&
      [initializer, ...pushes.flatMap((call) => [...call.arguments])].some(this.finds)
    );
  }
}

/** The nearest loop or function, which may run the node many times. */
function repeaterOf(node: ts.Node): ts.Node | undefined {
  return ts.findAncestor(node, (each) => ts.isIterationStatement(each, false) || ts.isFunctionLike(each));
}

function pushOnto(array: ts.Expression): ts.CallExpression | undefined {
  const { parent } = outermost(array);
  const isPush = ts.isPropertyAccessExpression(parent) && parent.name.text === "push";
  return isPush && ts.isCallExpression(parent.parent) ? parent.parent : undefined;
}
