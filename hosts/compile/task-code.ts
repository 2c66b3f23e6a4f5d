/**
 * Tells task code from users' ordinary generators. The answer depends only on a file and on what it
 * imports, never on who imports it, so that a file compiles the same in a test as in a build.
 */
import ts = require("typescript");
import {
  descendants,
  type FunctionWithBody,
  isGenerator,
  isWrapper,
  type KernelTypes,
  ownNodes,
} from "./kernel-types.js";
import type { Use, Uses } from "./uses.js";

export function findTaskCode(file: ts.SourceFile, types: KernelTypes, uses: Uses): Set<FunctionWithBody> {
  const found = new Set<FunctionWithBody>();
  /** Generators that are task code if a task delegates to them, with those that do. */
  const undecided = new Map<FunctionWithBody, ts.Node[]>();

  for (const generator of descendants(file).filter(isGenerator)) {
    const yields = ownNodes(generator).filter(ts.isYieldExpression);
    const operands = yields.filter((each) => each.asteriskToken).map((each) => each.expression!);
    const returned = types.checker.getSignatureFromDeclaration(generator)!.getReturnType();
    const own = usesOf(generator, types, uses);
    if (
      types.isOp(returned) ||
      operands.some((operand) => types.isOp(types.checker.getTypeAtLocation(operand))) ||
      own.some(({ kind }) => kind === "op")
    ) {
      found.add(generator);
    } else if (operands.length === yields.length && !own.some(({ kind }) => kind === "iterated")) {
      const callers = own.flatMap((use) => (use.kind === "delegated" && use.by !== generator ? [use.by] : []));
      // A generator that yields nothing, such as a long computation, is of no use except as task code.
      const yieldsNothing = (types.yieldTypeOf(returned)?.flags ?? 0) & ts.TypeFlags.Never;
      if (callers.length > 0) undecided.set(generator, callers);
      else if (yieldsNothing && !ts.isComputedPropertyName(generator.name ?? generator)) found.add(generator);
    }
  }

  for (let size = -1; size !== found.size;) {
    size = found.size;
    for (const [generator, callers] of undecided) {
      if (callers.length > 0 && callers.every((caller) => found.has(caller as FunctionWithBody))) found.add(generator);
    }
  }
  return found;
}

/** What this file does with the generator function and with its results. */
function usesOf(generator: FunctionWithBody, types: KernelTypes, uses: Uses): Use[] {
  const holder = ts.isFunctionExpression(generator) ? generator.parent : generator;
  const name = ts.getNameOfDeclaration(holder as ts.Declaration);
  const references = name && ts.isIdentifier(name) ? uses.referencesTo(name) : [];
  if (ts.isFunctionExpression(generator)) references.push(generator);
  return references.flatMap((reference) => usesOfFunction(reference, types, uses));
}

function usesOfFunction(value: ts.Expression, types: KernelTypes, uses: Uses): Use[] {
  const parent = value.parent;
  const expected = types.checker.getContextualType(value);
  if (types.isBody(expected)) return [{ kind: "op" }];
  const items = expected?.getCallSignatures().map((signature) => types.yieldTypeOf(signature.getReturnType()));
  if (items?.some((item) => item && !(item.flags & (ts.TypeFlags.Never | ts.TypeFlags.Any))))
    return [{ kind: "iterated" }];
  if (isWrapper(parent)) return usesOfFunction(parent, types, uses);
  return ts.isCallExpression(parent) && parent.expression === value ? uses.of(parent) : [];
}
