/** What a file says of itself is read from its tree, so comments and strings say nothing. */
import { expect, test } from "@jest/globals";
import { factsOf } from "../../../hosts/project/facts.js";

test("imports have their kind, names and line", () => {
  const text = `import a, { b as c } from "one"; // import "comment"
    import type { T } from "two";
    export * from "three";
    const text = 'import "string"', later = () => import("four"), old = require("five");`;
  expect(factsOf("a.ts", text).imports).toMatchObject([
    { specifier: "one", kind: "static", names: ["default", "b"], isTypeOnly: false, place: "a.ts:1" },
    { specifier: "two", isTypeOnly: true, place: "a.ts:2" },
    { specifier: "three", names: ["*"] },
    { specifier: "four", kind: "dynamic" },
    { specifier: "five", kind: "require", place: "a.ts:4" },
  ]);
});

test.each([
  ['class A @ "xs_a" { read() @ "xs_read"; }', "natives", ["xs_a", "xs_read"]],
  [
    'class A extends Native("xs_a") { read() { return native("xs_read").call(this); } }',
    "natives",
    ["xs_a", "xs_read"],
  ],
  [`const label = "mail me @ 'home'", call = 'native("x")'; /* f() @ "y" */`, "natives", []],
  ["module.exports = 1;", "isCommonJs", true],
  ['require("a");', "isCommonJs", true],
  ["// module.exports = 1\nlog(a.exports, { module: 1 });", "isCommonJs", false],
  ["const text = `\nexport default 1`; exports.text = text;", "isCommonJs", true],
  ["exports.a = 1; export {};", "isCommonJs", false],
  ['import { preemptible as run } from "./rtos.js";', "namesPreemptible", true],
  ['import * as rtos from "xs-rtos"; const run = rtos["preemptible"];', "namesPreemptible", true],
  ['import "xs-rtos"; log({ preemptible: true }, "preemptible");', "namesPreemptible", false],
  ['// "use preload"\n"use preload";', "asksForPreload", true],
  ['log("use preload");', "asksForPreload", false],
  ["export {};\nfor await (const each of []);", "topLevelAwait", "a.js:2"],
  ["export const f = async () => await 1; // await", "topLevelAwait", undefined],
])("%s: %s is %j", (text, fact, value) => expect(factsOf("a.js", text)[fact]).toEqual(value));
