/**
 * Makes a wrong guess about a generator harmless. One that only might be task code learns as it starts whether a task
 * started it, and each of its points and guards tests that. See src/core/driven.ts.
 *
 *     function* guess() { … }      function* guess() { var LIVE = $claim(guess); … }
 *     yield* op                    yield* $drive(op)            in task code
 *                                  yield* $drive(op, LIVE)      in a guess
 *
 * On fibers, fibers.ts does this for task code, and only the ordinary generators among the guesses are left for here.
 */
import ts = require("typescript");
import { descendants, type FunctionWithBody, isGenerator, keyOf, outermost, ownNodes } from "./kernel-types.js";
import type { Plan } from "./plan.js";
import { declareVariable, type RuntimeImports } from "./runtime-imports.js";

const { factory: make } = ts;

/** The variable that holds the answer. */
export const live = (): ts.Identifier => make.createIdentifier("$$live");

/** For a function that has no name which its own body can see. */
const SELF = "$$self";

export function claimGuesses(
  file: ts.SourceFile,
  plan: Plan,
  fibers: boolean,
  runtime: RuntimeImports,
  context: ts.TransformationContext,
): ts.SourceFile {
  const keyOfOriginal = (node: ts.Node): string => keyOf(ts.getOriginalNode(node));

  /** `extra` is what follows the operand in each `$drive` of the frame, and is undefined if the frame has none. */
  const visitorFor = (extra: ts.Expression[] | undefined): ts.Visitor =>
    function visit(original: ts.Node): ts.VisitResult<ts.Node> {
      if (ts.isFunctionLike(original)) return visitFunction(original);
      const node = ts.visitEachChild(original, visit, context);
      if (!extra || !ts.isYieldExpression(node) || !node.asteriskToken || plan.sure.has(keyOfOriginal(node)))
        return node;
      return make.updateYieldExpression(node, node.asteriskToken, runtime.call("$drive", node.expression!, ...extra));
    };

  function visitFunction(node: ts.SignatureDeclaration): ts.VisitResult<ts.Node> {
    const [isTaskCode, isGuess] = [plan.taskCode, plan.guesses].map((each) => each.has(keyOfOriginal(node)));
    if (!isGenerator(node) || (isTaskCode ? fibers : !isGuess))
      return ts.visitEachChild(node, visitorFor(undefined), context);
    const visited = ts.visitEachChild(node, visitorFor(isGuess ? [live()] : []), context);
    return isGuess ? withClaim(visited as Generator, runtime) : visited;
  }

  return ts.visitEachChild(file, visitorFor(undefined), context);
}

type Generator = (ts.FunctionDeclaration | ts.FunctionExpression | ts.MethodDeclaration) & { body: ts.Block };

function withClaim(node: Generator, runtime: RuntimeImports): ts.VisitResult<ts.Node> {
  const original = ts.getOriginalNode(node) as Generator;
  const { modifiers, asteriskToken, typeParameters, parameters, type } = node;
  const rest = (self: ts.Expression) => {
    const claim = declareVariable(live(), runtime.call("$claim", self));
    return [typeParameters, parameters, type, make.updateBlock(node.body, [claim, ...node.body.statements])] as const;
  };
  if (ts.isMethodDeclaration(node)) {
    const self = methodIn(original as ts.MethodDeclaration & Generator) ?? make.createVoidZero();
    return make.updateMethodDeclaration(node, modifiers, asteriskToken, node.name, undefined, ...rest(self));
  }
  if (ts.isFunctionExpression(node)) {
    const name = make.createIdentifier(ownNameOf(original as ts.FunctionExpression & Generator));
    return make.updateFunctionExpression(node, node.modifiers, asteriskToken, name, ...rest(name));
  }
  // This is the name by which TypeScript exports a default that has none.
  const name = node.name ?? make.getGeneratedNameForNode(original);
  const declared = (self: ts.Expression): ts.Node =>
    make.updateFunctionDeclaration(node, modifiers, asteriskToken, name, ...rest(self));
  if (!node.name) return declared(name);
  const self = make.createIdentifier(name.text);
  if (!hides(original, name.text)) return declared(self);
  // A function beside it can see the name, and is hoisted as it is.
  const finder = make.createIdentifier(`${SELF}_${name.text}`);
  const body = make.createBlock([make.createReturnStatement(self)]);
  return [
    declared(make.createCallExpression(finder, undefined, [])),
    make.createFunctionDeclaration(undefined, undefined, finder, undefined, [], undefined, body),
  ];
}

/** The name that the language gives it, where that can be written without changing what its body means. */
function ownNameOf(node: ts.FunctionExpression & Generator): string {
  const name = node.name ?? ts.getNameOfDeclaration(node);
  if (!name || !ts.isIdentifier(name) || ts.identifierToKeywordKind(name) || hides(node, name.text)) return SELF;
  const isMentioned = descendants(node).some((each) => ts.isIdentifier(each) && each.text === name.text);
  return node.name || !isMentioned || isConstant(node.parent) ? name.text : SELF;
}

/** Through its class or its object's constant if it can, since `this` may be missing, or lead to an override. */
function methodIn(node: ts.MethodDeclaration & Generator): ts.Expression | undefined {
  const { name, parent } = node;
  if (ts.isPrivateIdentifier(name))
    return make.createPropertyAccessExpression(make.createThis(), make.createPrivateIdentifier(name.text));
  const key = ts.isComputedPropertyName(name) ? wellKnownSymbol(name.expression) : make.createStringLiteral(name.text);
  const holder = outermost(parent).parent;
  const ownerName = (ts.isClassLike(parent) && parent.name) || (isConstant(holder) && holder.name);
  if (!key) return undefined;
  if (!ownerName || !ts.isIdentifier(ownerName) || hides(node, ownerName.text))
    return make.createElementAccessChain(make.createThis(), make.createToken(ts.SyntaxKind.QuestionDotToken), key);
  // By its original, TypeScript knows an exported constant, which in CommonJS is only a property.
  const owner = ts.setOriginalNode(make.createIdentifier(ownerName.text), ownerName);
  const isOnPrototype = ts.isClassLike(parent) && !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Static);
  return make.createElementAccessExpression(
    isOnPrototype ? make.createPropertyAccessExpression(owner, "prototype") : owner,
    key,
  );
}

/** No other computed key can be worked out again. */
function wellKnownSymbol(key: ts.Expression): ts.Expression | undefined {
  const isOne =
    ts.isPropertyAccessExpression(key) && ts.isIdentifier(key.expression) && key.expression.text === "Symbol";
  return isOne ? make.createPropertyAccessExpression(make.createIdentifier("Symbol"), key.name.text) : undefined;
}

function isConstant(node: ts.Node): node is ts.VariableDeclaration {
  return ts.isVariableDeclaration(node) && !!(ts.getCombinedNodeFlags(node) & ts.NodeFlags.Const);
}

/** Whether `name` means one of the function's own variables in its first statement. */
function hides(owner: FunctionWithBody, name: string): boolean {
  const nodes = [...owner.parameters.flatMap((each) => [each, ...descendants(each)]), ...ownNodes(owner)];
  return nodes.some((node) => {
    const isVariable = ts.isVariableDeclaration(node) || ts.isBindingElement(node) || ts.isParameter(node);
    const isDeclaration = ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node);
    if (!(isVariable || isDeclaration) || !node.name || !ts.isIdentifier(node.name) || node.name.text !== name)
      return false;
    const scope = ts.findAncestor(
      node.parent,
      (each) => ts.isBlock(each) || ts.isIterationStatement(each, false) || each === owner,
    );
    const isHoisted = isVariable && !(ts.getCombinedNodeFlags(node) & ts.NodeFlags.BlockScoped);
    return isHoisted || scope === owner.body;
  });
}
