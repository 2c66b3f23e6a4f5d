import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { bundle } from "../../../hosts/link/bundle.js";
import { compileModule } from "../../../hosts/compile/compile-module.js";
import { folderWith } from "../../support/folders.js";

const folder = folderWith({
  "flash.ts": `/** A comment may come first. */
"use preload";
import { delay, type Op } from "xs-rtos";
import type { Shape } from "./heap.js";
export const PAUSE = 2 * 617;
export function* blinkInFlash(_shape: Shape): Op<void> { for (;;) yield* delay(PAUSE); }`,
  "heap.ts": `// Mentions "use preload", and does not start with it.
export interface Shape { sides: number }
export const shape: Shape = { sides: 3 };`,
  "main.ts": `import { spawn } from "xs-rtos";
import { blinkInFlash } from "./flash.js";
import { shape } from "./heap.js";
function burnTime() { for (let i = 0; i < 4321; i++); }
export default function main() { burnTime(); spawn({}, () => blinkInFlash(shape)); }`,
});
const bundled = bundle({ file: join(folder, "main.ts") });

test("a file that asks for it is bundled with the kernel, and no other", async () => {
  const { kernel, firmware } = await bundled;
  expect(kernel.code).toContain("function* blinkInFlash");
  expect(kernel.code).not.toContain("sides: 3");
  expect(firmware.code).not.toContain("function* blinkInFlash");
  expect(firmware.code).toContain("sides: 3");
});

test("a loop whose only effect is the time that it takes stays in the bundle", async () => {
  expect((await bundled).firmware.code).toContain("i < 4321");
});

const profile = {};
const compile = (code: string) => () => compileModule(join(folder, "case.ts"), profile, `"use preload";\n${code}`);

test.each([
  ["let count = 0;", "can declare only"],
  ["const cache = new Map();", "can declare only"],
  ["const table = [1, 2];", "can declare only"],
  ["const started = Date.now();", "can declare only"],
  ["class A { static all = []; }", "can declare only"],
  ["enum Level { Low }", "can declare only"],
  ["Math.abs(1);", "can declare only"],
  ['import { shape } from "./heap.js";', "can import only"],
  ['import "./heap.js";', "can import only"],
  ['import Timer from "timer";', "can import only"],
  ['export * from "./heap.js";', "can import only"],
])("a preloaded file refuses %s", (code, message) => {
  expect(compile(code)).toThrow(new RegExp(`case\\.ts:2:1: error: A preloaded file ${message}`));
});

test.each([
  'import { PAUSE } from "./flash.js"; export const LONGER = -PAUSE * Math.PI;',
  'import { type Shape } from "./heap.js"; export type Sides = Shape["sides"];',
  "export const twice = (n: number) => 2 * n; export class A { own = new Map(); static make() { return new A(); } }",
])("a preloaded file accepts %s", (code) => {
  expect(compile(code)).not.toThrow();
});
