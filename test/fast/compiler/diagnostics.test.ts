import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { compileModule } from "../../../hosts/compile/compile-module.js";
import { folderWith } from "../../support/folders.js";

const folder = folderWith({
  "sub.ts": 'import { delay } from "xs-rtos";\nexport function* blink() { yield* delay(1); }',
});
const file = join(folder, "main.ts");

const PRELUDE = `import { delay, log, Mutex, type Op, Queue, select, spawn, Timer, TIMEOUT, toPromise } from "xs-rtos";
import { blink } from "./sub.js"; const queue = new Queue<number>(1); function* compute() { return 1; } \
const mutex = new Mutex(), loose = new Queue<any>(1); function* attempt() { return yield* mutex.lock(5); } \
const next = () => toPromise(() => queue.receive()); declare const sleep: Promise<void>;`;
const FIRST_LINE = 3;

const inTask = (code: string) => `spawn({}, function* () { ${code} });`;

function errorsIn(lines: string[], options = {}): string {
  try {
    compileModule(file, options, [PRELUDE, ...lines].join("\n"));
    return "";
  } catch (error) {
    return (error as Error).message;
  }
}

const FORGOTTEN = "does nothing without yield*";
const INVERTED = "gives undefined when it succeeds";
const TRUTHY = "can give TIMEOUT, which counts as true";
const NOT_NULLISH = "never undefined or null";
const RACED = "If this toPromise() loses";
const inAsync = (code: string) => `void (async () => { ${code} })();`;
const mistakes = [
  [inTask("if (yield* mutex.lock(5)) log(1);"), INVERTED],
  [inTask("while (!(yield* queue.send(1, 5)));"), INVERTED],
  [inTask("do log(1); while (yield* queue.sendFront(1, 5));"), INVERTED],
  [inTask("for (; yield* mutex.lock(5); );"), INVERTED],
  [inTask("(yield* mutex.lock(5)) && log(1);"), INVERTED],
  [inTask("(yield* mutex.lock(5)) || log(1);"), INVERTED],
  [inTask("if (queue.count > 0 && (yield* mutex.lock(5))) log(1);"), INVERTED],
  [inTask("log((yield* mutex.lock(5)) ? 1 : 2);"), INVERTED],
  [inTask("log(Boolean(yield* mutex.lock(5)));"), INVERTED],
  [inTask("const ok = yield* mutex.lock(5); if (ok) log(1);"), INVERTED],
  [inTask("const first = yield* mutex.lock(5), ok = first; if (ok) log(1);"), INVERTED],
  [inTask("let ok = yield* mutex.lock(5); if (!ok) log(1);"), INVERTED],
  [inTask("let ok; ok = yield* mutex.lock(5); if (!ok) log(1);"), INVERTED],
  [inTask("let ok; while ((ok = yield* mutex.lock(5))) log(ok);"), INVERTED],
  [inTask("const state = { ok: yield* mutex.lock(5) }; if (state.ok) log(1);"), INVERTED],
  [inTask("if (yield* attempt()) log(1);"), INVERTED],
  [inTask("if (yield* mutex.withLock(() => {}, 5)) log(1);"), INVERTED],
  [inTask("if (yield* spawn({}, blink).stop(5)) log(1);"), INVERTED],
  [inTask("if (yield* mutex.lock()) log(1);"), "always gives undefined"],
  [inTask("const ok = yield* mutex.lock(); if (!ok) log(1);"), "always gives undefined"],
  [inTask("if ((yield* mutex.lock(5)) === true) log(1);"), INVERTED],
  [inTask("if (yield* queue.receive(5)) log(1);"), TRUTHY],
  [inTask("if (yield* loose.receive(5)) log(1);"), TRUTHY],
  [inTask("log((yield* queue.receive(5)) ?? 0);"), NOT_NULLISH],
  [inTask("const item = yield* queue.receive(5); if (item != null) log(item);"), NOT_NULLISH],
  [inTask("const item = yield* queue.receive(5); if (item) log(item);"), TRUTHY],
  [inAsync("if (await toPromise(() => mutex.lock(5))) log(1);"), INVERTED],
  [inAsync("await Promise.race([toPromise(() => queue.receive()), sleep]);"), `${RACED} Promise.race()`],
  [inAsync("await Promise.any([sleep, toPromise(() => queue.receive()).then(String)]);"), `${RACED} Promise.any()`],
  [inAsync("const item = toPromise(() => queue.receive()); await Promise.race([item, sleep]);"), RACED],
  [inAsync("await Promise.race([queue].map((each) => toPromise(() => each.receive())));"), RACED],
  [inAsync("const all: unknown[] = [sleep]; all.push(next()); await Promise.race(all);"), RACED],
  [inAsync("async function read() { return 1 + (await next()); } await Promise.race([...[read()], sleep]);"), RACED],
  [inTask("delay(1);"), `delay() ${FORGOTTEN}`],
  [inTask("for (;;) queue.send(1);"), `queue.send() ${FORGOTTEN}`],
  [inTask("new Mutex().withLock(() => 1);"), FORGOTTEN],
  [inTask("blink();"), `blink() ${FORGOTTEN}`],
  [inTask("compute();"), `compute() ${FORGOTTEN}`],
  [inTask("void delay(1);"), FORGOTTEN],
  [inTask("yield delay(1);"), FORGOTTEN],
  [inTask("return queue.receive();"), FORGOTTEN],
  [inTask("if (queue.receive()) log(1);"), FORGOTTEN],
  [inTask("log(queue.receive());"), FORGOTTEN],
  [inTask("log(`${queue.receive()}`);"), FORGOTTEN],
  [inTask("const item = queue.receive(5); if (item !== TIMEOUT) log(item);"), FORGOTTEN],
  [inTask("const unused = queue.receive();"), FORGOTTEN],
  [inTask("queue.count > 0 && delay(1);"), FORGOTTEN],
  [inTask("queue?.send(1);"), FORGOTTEN],
  [inTask("[1, 2].forEach((item) => queue.send(item));"), FORGOTTEN],
  [inTask("select({ item: queue.receive() });"), `select() ${FORGOTTEN}`],
  ["new Timer({ period: 1 }, () => queue.send(1));", FORGOTTEN],
  ["async function read() { await queue.receive(); }", "toPromise()"],
  [inTask("yield;"), "A task cannot use a bare yield"],
  [inTask("yield Promise.resolve();"), "waitFor(promise)"],
  ["function* mixed() { yield* delay(1); yield 5; }", "A task cannot use a bare yield"],
  ["class Logged extends Queue<number> { override receive(): any {} }", "receive() cannot be overridden"],
];
const report = errorsIn(mistakes.map(([code]) => code)).split("\n");

test.each(mistakes.map((mistake, index) => [...mistake, FIRST_LINE + index]))(
  "%s is reported once, with its file and line",
  (code, message, line) => {
    const found = report.filter((each) => each.startsWith(`${file}:${line}:`));
    expect(found).toEqual([expect.stringContaining(message as string)]);
    expect(report[report.indexOf(found[0]) + 1].trim()).toBe(code);
  },
);

test("an op that is kept, passed on or waited for raises no alarm", () => {
  const correct = [
    inTask("const call = queue.receive(); log(yield* call);"),
    inTask("let call; call = delay(1); yield* call;"),
    inTask("yield* (queue.count ? delay(1) : blink());"),
    inTask("for (const op of [blink(), blink()]) yield* op;"),
    inTask("yield* select({ item: queue.receive(), sent: queue.send(1) });"),
    inTask("const item = queue.receive(); yield* select({ item });"),
    inTask("yield* new Mutex().withLock(() => blink());"),
    inTask("const ops: Op<void>[] = []; ops.push(blink()); ops.pop();"),
    inTask("const ops = new Map<string, Op<void>>(); if (ops.get('a')) log(1);"),
    inTask("const twice = function* (op: Op<void>) { yield* op; }; yield* twice(blink());"),
    inTask("const same = <T,>(value: T) => value; yield* same(blink());"),
    inTask("const hide = (value: unknown): any => value; yield* hide(blink());"),
    inTask("function* numbers() { yield 1; } log([...numbers()]); numbers();"),
    "spawn({}, () => blink()); spawn({}, blink); toPromise(() => queue.receive());",
    "function pause() { return delay(1); }",
    "export const later = { op: () => delay(1) };",
  ];
  expect(errorsIn(correct)).toBe("");
});

test("a result that is told from TIMEOUT, and a promise that outlives its race, raise no alarm", () => {
  const correct = [
    inTask("if ((yield* mutex.lock(5)) !== TIMEOUT) log(1);"),
    inTask("if ((yield* mutex.lock(5)) === undefined) log((yield* loose.receive(5)) ?? 0);"),
    inTask("let last: number | undefined | typeof TIMEOUT; while (last === undefined) last = yield* queue.receive(5);"),
    inTask("const ok = (yield* mutex.lock(5)) !== TIMEOUT; if (ok) log(1);"),
    inTask("const item = yield* queue.receive(5); if (item && item !== TIMEOUT) log(item);"),
    inTask("const item = yield* queue.receive(5); if (item === TIMEOUT) return; if (!item) log(0);"),
    inTask("let item; if ((item = yield* loose.receive(5)) !== TIMEOUT && item) log(item);"),
    inTask("if ((yield* new Queue<boolean>(1).receive(5)) === true) log(1);"),
    inTask("if (yield* queue.receive()) log(1);"),
    inTask("if (yield* loose.receive()) log(1);"),
    inTask("if (yield* mutex.withLock(() => queue.count > 0)) log(1);"),
    inTask("queue.count > 0 && (yield* delay(1));"),
    inAsync("const item = next(); await Promise.race([item, sleep]); log(await item);"),
    inAsync("const item = next(); while (!(await Promise.race([item, sleep])));"),
    inAsync("await Promise.all([next(), sleep]); await Promise.race([sleep, Promise.resolve(await next())]);"),
  ];
  expect(errorsIn(correct)).toBe("");
});

test("in JavaScript, a flag is followed to the wait that sets it", () => {
  const compile = (code: string) => () =>
    compileModule(
      join(folder, "flag.js"),
      {},
      `import { Semaphore, spawn, TIMEOUT } from "xs-rtos";\n${inTask(`const ready = new Semaphore(); let ok = false; ${code}`)}`,
    );
  expect(compile("while (!ok) ok = yield* ready.take(5);")).toThrow(new RegExp(`flag.js:2:.*${INVERTED}`));
  expect(compile("while (!ok) ok = (yield* ready.take(5)) !== TIMEOUT;")).not.toThrow();
});

test("an expression that is too deep is refused with its file", () => {
  expect(errorsIn([`log(${Array(20_000).fill("queue.count").join(" + ")});`])).toMatch(/main\.ts: error: .*too deeply/);
});

test("type errors have their place, and only they can be let through", () => {
  const wrong = [inTask('yield* queue.send("text");')];
  expect(errorsIn(wrong)).toMatch(/main\.ts:3:\d+: error TS2345: /);
  expect(errorsIn(wrong, { typeCheck: false })).toBe("");
  expect(errorsIn([inTask("delay(1);")], { typeCheck: false })).toContain(FORGOTTEN);
  expect(errorsIn(["const = 1;"], { typeCheck: false })).toMatch(/main\.ts:3:7: error TS/);
});

test("a module that only a manifest supplies is no error, but a missing file is", () => {
  const errors = errorsIn(['import native from "my/native";', 'import gone from "./gone.js";', "log(native, gone);"]);
  expect(errors).toMatch(/^[^\n]*main\.ts:4:\d+: error TS2307: .*\n.*$/);
});
