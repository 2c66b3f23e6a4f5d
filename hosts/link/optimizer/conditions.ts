/**
 * Turns `&&`, `||` and `!` in the test of an `if` or a loop into jumps. XS works such a test out as a value and then
 * branches on it, which takes up to three times the bytecodes, at about 70 instructions each.
 *
 *     if (a && !b) run();        if (a) { if (b); else { run(); } }
 */
import type { Expression, Node } from "estree";
import type { Source } from "../../compile/syntax/source.js";

/** Text to put around a statement, so that it runs only if a test holds. */
type Guard = readonly [before: string, after: string];

function isCompound(test: Node | null | undefined): test is Expression {
  if (test?.type === "UnaryExpression") return test.operator === "!";
  return test?.type === "LogicalExpression" && test.operator !== "??";
}

export function rewriteConditions(source: Source, newName: () => string): string {
  function guard(test: Expression, wanted: boolean): Guard {
    if (test.type === "UnaryExpression" && isCompound(test)) return guard(test.argument, !wanted);
    if (test.type !== "LogicalExpression" || !isCompound(test)) {
      return [`if (${source.rewriteOnOneLine(test)})${wanted ? "" : "; else"} { `, " }"];
    }
    const needsBoth = (test.operator === "&&") === wanted;
    if (needsBoth) {
      const [left, right] = [guard(test.left, wanted), guard(test.right, wanted)];
      return [left[0] + right[0], right[1] + left[1]];
    }
    const skip = newName();
    const [before, after] = guard(test, !wanted);
    return [`${skip}: { ${before}break ${skip};${after} `, " }"];
  }

  return source.rewriteKeepingLines((node, print) => {
    if (node.type === "IfStatement" && isCompound(node.test)) {
      const [before, after] = guard(node.test, true);
      const then = before + source.breaksBetween(node, node.consequent) + print(node.consequent);
      // The braces keep an outer `else` with its own `if`.
      if (!node.alternate) return `{ ${then}${after} }`;
      const end = newName();
      const otherwise = source.breaksBetween(node.consequent, node.alternate) + print(node.alternate);
      return `${end}: { ${then} break ${end};${after} ${otherwise} }`;
    }
    // A lone `!` would gain nothing here.
    if (node.type === "WhileStatement" && node.test.type === "LogicalExpression" && isCompound(node.test)) {
      const [before, after] = guard(node.test, true);
      return `for (;;) { ${before}${source.breaksBetween(node, node.body)}${print(node.body)} continue;${after} break; }`;
    }
  });
}
