/** The kit for JavaScript's trees. */
import { expect, test } from "@jest/globals";
import { textOf } from "../../../hosts/compile/syntax/code.js";
import { Source } from "../../../hosts/compile/syntax/source.js";
import { isNamed, isWritten, nodesIn } from "../../../hosts/compile/syntax/tree.js";

test.each([
  ["let a = 2\nX.toFixed()\nreturn a", 2],
  ["let a = 2\nif (a) a++\nelse a--\nX\nreturn a", 3],
  ["return 2 * X", 6],
  ["return { X }.X", 3],
  ["for (let a = X; ; ) return a", 3],
  ["class A { a = X\n static b = X }\nreturn new A().a + A.b", 6],
  ["return `${X}`", "3"],
])("a replacement fits into %j", (text, value) => {
  const source = new Source(text);
  const code = source.rewrite((node) => (isNamed(node, "X") && source.scopes.free.has(node) ? "1 + 2" : undefined));
  expect(new Function(textOf(code, text))()).toBe(value);
});

/** The argument of the call of `it`. */
function find(text: string) {
  const source = new Source(text);
  const call = nodesIn(source.program).find((node) => node.type === "CallExpression" && isNamed(node.callee, "it"));
  return source.values.pathOf(call.arguments[0]);
}

test.each([
  ["it(globalThis.Array.prototype)", "Array.prototype"],
  ["const a = Array, { prototype: p } = a; () => it(p)", "Array.prototype"],
  ["const { network: { http } } = device; it(http)", "device.network.http"],
  ["(Array) => it(Array.prototype)", undefined],
  ["let p = Array.prototype; p = {}; it(p)", undefined],
  ["var a = a.next; it(a)", undefined],
  ['import Math from "a"; it(Math)', undefined],
])("in %s the value is %s", (text, path) => expect(find(text)).toBe(path));

test("every way to write a property is known", () => {
  const writes =
    "a.x = 1; a.x++; a.x ||= 1; delete a.x; delete a?.x; [a.x, a.x = 1, ...a.x] = b; ({ b: a.x } = b); for (a.x of b);";
  const reads = "b = a.x; -a.x; [b = a.x] = b; ({ [a.x]: b } = b); ({ b: a.x }); for (b of a.x);";
  const verdicts = (text: string) =>
    new Set(
      nodesIn(new Source(text).program).flatMap((node) => (node.type === "MemberExpression" ? isWritten(node) : [])),
    );
  expect([verdicts(writes), verdicts(reads)]).toEqual([new Set([true]), new Set([false])]);
});
