/** What the compiler rewrites and what it leaves alone. The scenarios in test/support/behaviour run its output. */
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { compileModule } from "../../../hosts/compile/compile-module.js";
import { folderWith } from "../../support/folders.js";

const LOOP = "for (let i = 0; i < 3; i++) Math.sqrt(i);";

const ordinary = {
  "yields values": `export function* g() { for (let i = 0; i < 3; i++) yield i; }`,
  "uses a bare yield": `export function* g() { for (;;) yield; }`,
  "delegates to an array": `export function* g() { for (;;) yield* [1, 2]; }`,
  "delegates to itself": `export function* g(n: number): Generator<number> { while (n--) yield* g(n); }`,
  "delegates to a parameter": `export function* g<T>(items: Iterable<T>) { for (;;) yield* items; }`,
  "delegates to a value of type any": `export function* g(items: any) { for (;;) yield* items; }`,
  "never yields, and is iterated": `function* g() { ${LOOP} }\nexport const all = [...g()];`,
  "never yields, and is stepped": `function* g() { ${LOOP} }\nconst steps = g();\nsteps.next();`,
  "never yields, and says what it would": `export function* g(): Generator<number> { ${LOOP} }`,
  "never yields, for an ordinary caller": `function* g() { ${LOOP} }\nexport function* h() { yield 1; yield* g(); }`,
  "never yields, as an object's iterator": `export class Empty { *[Symbol.iterator]() { ${LOOP} } }`,
  "never yields, as a callback": `declare const f: (g: () => Iterable<1>) => 0;\nf(function* () { ${LOOP} });`,
  "is async": `export async function* g() { ${LOOP} }`,
  "wakes tasks": `import { Semaphore } from "xs-rtos";\nexport function* g(s: Semaphore) { for (;;) yield s.give(); }`,
  "has a Switch type of its own": `interface Switch { on: true }\nexport function* g(s: Switch) { for (;;) yield s; }`,
  "yields tasks": `import { currentTask } from "xs-rtos";\nexport function* g() { for (;;) yield currentTask(); }`,
};

const waits = (imports: string, call: string) => `${imports}\nexport function* g() { yield* ${call}; }`;

const lowered = {
  "named.ts": waits('import { delay } from "xs-rtos";', "delay(1)"),
  "aliased.ts": waits('import { delay as pause } from "xs-rtos";', "pause(1)"),
  "namespace.ts": waits('import * as rtos from "xs-rtos";', "rtos.delay(1)"),
  "re-exported.ts": waits('import { sleep } from "./barrel.js";', "sleep(1)"),
  "star.ts": waits('import { delay } from "./barrel";', "delay(1)"),
  "nested-namespace.ts": waits('import { rtos } from "./barrel.ts";', "rtos.delay(1)"),
  "wrapped.ts": waits('import { delay } from "xs-rtos";', "(delay(1)!)"),
  "method.ts": waits('import { queue } from "./barrel.js";', "queue.receive(5)"),
  "mentions-runtime.ts": waits('import { delay } from "xs-rtos"; // not "xs-rtos/runtime"', "delay(1)"),
  "plain.js": waits('import { delay } from "xs-rtos";', "delay(1)"),
  "module.mts": waits('import { delay } from "xs-rtos";', "delay(1)"),
  "node_modules/driver/index.js": waits('import { delay } from "xs-rtos";', "delay(1)"),
};

const ordinaryFiles = Object.values(ordinary).map((code, index) => [`ordinary-${index}.ts`, code]);
const sources = { ...Object.fromEntries(ordinaryFiles), ...lowered };
const folder = folderWith({
  ...sources,
  "barrel.ts": `
    import { Queue } from "xs-rtos";
    export * from "xs-rtos";
    export * as rtos from "xs-rtos";
    export { delay as sleep } from "xs-rtos";
    export const queue = new Queue<number>(1);`,
  "all.ts": Object.keys(sources)
    .map((name) => `import "./${name}";`)
    .join("\n"),
});

const profile = { engine: "unknown" } as const;
const compile = (name: string, options = profile) => compileModule(join(folder, name), options).code;

// One program then holds every file.
compile("all.ts");

test.each(Object.keys(ordinary).map((name, index) => [name, `ordinary-${index}.ts`]))(
  "an ordinary generator that %s has no point",
  (name, file) => {
    const code = compile(file);
    // A task could reach task code through these.
    if (/parameter|type any/.test(name))
      expect(code).toMatch(/^import { \$drive as \$drive, \$claim as \$claim } from/);
    else expect(code).toBe(compile(file, { ...profile, preemption: false }));
  },
);

test.each(Object.keys(lowered))("the waiting call in %s is lowered", (file) => {
  const code = compile(file);
  expect(code).toMatch(/\$(delay|receive)\(/);
  expect(code).not.toContain("yield*");
});

test.each([
  ["that only its own file's tasks delegate to", "function* g", false],
  ["that is exported", "export function* g", true],
  ["that is handed on", "export const all = [g];\nfunction* g", true],
])("a computation %s asks who started it: %s", (_name, head, asks) => {
  const code = `import { spawn } from "xs-rtos";\n${head}() { ${LOOP} }\nspawn({}, function* () { yield* g(); });`;
  const compiled = compileModule(join(folder, "asks.ts"), profile, code).code;
  expect([compiled.includes("$claim(g)"), compiled.includes("if ($due")]).toEqual([asks, true]);
});

test("compiled code is not compiled again", () => {
  const once = compile("plain.js");
  const twice = compileModule(join(folder, "compiled.js"), profile, once).code;
  expect(twice.replace(/\s/g, "")).toBe(once.replace(/\s/g, ""));
});

test("no preemption point comes between delete and its optional chain", () => {
  const code = `import type { Op, Queue } from "xs-rtos";
    export function* g(queue?: Queue<{ flag?: 1 }>): Op<void> { delete queue?.tryReceive()?.flag; }`;
  const compiled = compileModule(join(folder, "delete.ts"), profile, code).code;
  expect(compiled).toMatch(/delete queue\?\.tryReceive\(\)\?\.flag;\s+if \(\$due\)/);
});
