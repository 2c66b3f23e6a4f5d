import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { compileModule } from "../../../hosts/compile/compile-module.js";
import { folderWith } from "../../support/folders.js";

const folder = folderWith({
  "sub.ts": 'import { delay } from "xs-rtos";\nexport function* blink() { yield* delay(1); }',
});
const file = join(folder, "main.ts");

const PRELUDE = `import { delay, log, Mutex, type Op, Queue, select, spawn, Timer, TIMEOUT, toPromise } from "xs-rtos";
import { blink } from "./sub.js"; const queue = new Queue<number>(1); function* compute() { return 1; }`;
const FIRST_LINE = 3;

const inTask = (code: string) => `spawn({}, function* () { ${code} });`;

function errorsIn(lines: string[], options = {}): string {
  try {
    compileModule(file, { ...options }, [PRELUDE, ...lines].join("\n"));
    return "";
  } catch (error) {
    return (error as Error).message;
  }
}

const FORGOTTEN = "does nothing without yield*";
const mistakes = [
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
