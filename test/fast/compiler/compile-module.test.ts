import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { compileModule } from "../../../hosts/compile/compile-module.js";
import { verdictOn } from "../../../hosts/compile/xs/verdict.js";
import { folderWith, writeFiles } from "../../support/folders.js";

const folder = folderWith({});
const UNTYPED = { typeCheck: false, preemption: false };
const compile = (text: string, profile = {}, name = "main.js") =>
  compileModule(join(folder, name), { ...UNTYPED, ...profile }, text);

test("a result is kept until the file, or one that its types come from, changes", () => {
  const project = folderWith({
    "main.ts":
      'import { poke } from "./poke.js"; import type { Op } from "xs-rtos";\nexport function* g(): Op<void> { poke(); }',
    "poke.ts": "export function poke() {}",
  });
  const build = () => compileModule(join(project, "main.ts"), {});
  const first = build();
  writeFiles(project, { "poke.ts": "export function poke() {}" });
  expect(build()).toBe(first);
  writeFiles(project, {
    "poke.ts": 'import { currentTask } from "xs-rtos"; export function poke() { currentTask()!.suspend(); }',
  });
  expect([first.code, build().code].map((code) => code.includes("$due"))).toEqual([false, true]);
});

test.each([
  ["const outer = Function('return this')(); outer.setTimeout(f);", "setTimeout", true],
  ["const { atob } = globalThis;", "atob", true],
  ["const root = { console: 1 }; root.console;", "console", false],
  ["const { network: net } = device; net.mqtt;", "device.network.mqtt", true],
  ['import Clock from "time"; Clock.microseconds;', "Time.microseconds", true],
  ["const lapTime = {}; lapTime.microseconds;", "Time.microseconds", false],
])("%s names %s: %s", (text, name, isNamed) => expect(compile(text).facts.globals.includes(name)).toBe(isNamed));

test.each(["esm", "cjs"])("as %s, the checks find the same lines", (format) => {
  const errorsIn = (...texts) =>
    verdictOn(texts.map((text, index) => compile(text, { format }, `${index}.ts`).checks)).errors.map((each) =>
      each
        .slice(folder.length + 1)
        .split(".", 2)
        .join("."),
    );
  const user = 'import "./a.js";\nexport const bytes: unknown = Buffer.of(1);';
  expect(errorsIn(user)).toEqual(["0.ts:2:31: error: A board has no Buffer"]);
  expect(errorsIn(user, "const everywhere = globalThis; everywhere.Buffer = class {};")).toEqual([]);
  expect(errorsIn(user, "const globalSettings = {}; globalSettings.Buffer = 1;")).toHaveLength(1);
  expect(errorsIn('export {};\nrequire("a");')).toEqual(["0.ts:2:1: error: A board has no require"]);
  expect(errorsIn("const { prototype } = Date;\nexport const f = () => ([prototype.a] = [1]);")).toEqual([
    expect.stringMatching(/^0\.ts:2:.*frozen, so Date$/),
  ]);
});

test("a CommonJS file stays one, and its task code gets points", () => {
  const text = 'const { delay } = require("xs-rtos");\nexports.g = function* () { for (;;) yield* delay(1); };';
  const { code, checks } = compile(text, { preemption: true }, "old.js");
  expect(code).toMatch(/require\("xs-rtos\/runtime"\)[^]*\.due\) yield/);
  expect([code.includes("__esModule"), checks.findings]).toEqual([false, []]);
});

test("a package's syntax error has its line", () => {
  expect(() => compile("export {};\nlet a, a = ;", {}, "node_modules/bad/index.mjs")).toThrow(/index\.mjs:2: error: /);
});
