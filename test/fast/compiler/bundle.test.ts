import { createRequire } from "node:module";
import { join } from "node:path";
import { compileFunction } from "node:vm";
import { describe, expect, test } from "@jest/globals";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { rollup } from "rollup";
import { bundle } from "../../../hosts/link/bundle.js";
import xsRtos from "../../../hosts/link/rollup.js";
import { builtFile } from "../../../hosts/project/package-files.js";
import { folderWith, writeFiles } from "../../support/folders.js";

const MAIN = `import { delay, log, Queue, spawn } from "xs-rtos";
import Timer from "timer";
import { relay } from "./lib/relay.js";

interface Unused {
  lines: "that the output lacks";
}

export default function main(): void {
  const queue = new Queue<number>(1);
  spawn({}, function* () {
    for (;;) {
      yield* delay(123);
      log(yield* relay(queue), Timer);
    }
  });
}
`;

const RELAY = `import type { Queue } from "xs-rtos";

export function* relay(queue: Queue<number>) {
  const item = yield* queue.receive(456);
  if (item === 0) throw new RangeError("zero");
  return item;
}
`;

describe("a bundle for XS", () => {
  const folder = folderWith({ "main.ts": MAIN, "lib/relay.ts": RELAY });
  const entry = `
    import main from "firmware";
    import { start } from ${JSON.stringify(builtFile("src/core/start"))};
    import { nativePort } from ${JSON.stringify(builtFile("ports/common/native-port"))};
    start(nativePort, main);`;
  let built: ReturnType<typeof bundle> | undefined;
  const build = () => (built ??= bundle({ file: join(folder, "main.ts"), entry }));

  test("lists the user's files, and leaves Moddable's modules to the host", async () => {
    const { files, externals } = await build();
    expect([...files].sort()).toEqual([join(folder, "lib/relay.ts"), join(folder, "main.ts")]);
    expect(externals).toEqual(["timer"]);
  });

  test.each([
    ["$delay(123", "main.ts", 13],
    ["log(", "main.ts", 14],
    ["$receive(456", "lib/relay.ts", 4],
    ["new RangeError", "lib/relay.ts", 5],
  ])("maps %s to %s:%i", async (text, file, line) => {
    const { code, map } = (await build()).firmware;
    const before = code.slice(0, code.indexOf(text)).split("\n");
    const position = originalPositionFor(new TraceMap(map), { line: before.length, column: before.at(-1)!.length });
    expect(position).toMatchObject({ source: join(folder, file), line });
  });

  test("holds no module of a feature that is not imported", async () => {
    const { sources } = JSON.parse((await build()).kernel.map);
    const modules = sources.map((source: string) => /([\w-]+)\.ts$/.exec(source)?.[1]);
    expect(modules).toEqual(expect.arrayContaining(["scheduler", "queue", "delay"]));
    const features =
      `arena byte-ring cpu-meter event-group heap interrupt introspection message-buffer mutex notifications
      period pool promises record-queue select semaphore spend starvation stream-buffer timer watchdog`.split(/\s+/);
    expect(features.filter((feature) => modules.includes(feature))).toEqual([]);
  });

  test("calls no observer unless a feature needs one", async () => {
    expect((await build()).kernel.code).not.toMatch(/observer\??\./);
    const file = join(folderWith({ "main.js": 'export { measureCpu as default } from "xs-rtos";' }), "main.js");
    expect((await bundle({ file, entry })).kernel.code).toMatch(/observer\??\./);
  });
});

describe("the rollup plugin", () => {
  test("builds a module that runs, with its busy loop preempted", async () => {
    const folder = folderWith({
      "tsconfig.json": '{ "compilerOptions": { "paths": { "@app/*": ["./app/*"] } } } // with a comment',
      "app/spin.ts": "export function* spin() { for (;;); }",
      "main.ts": `
        import { delay, log, spawn } from "xs-rtos";
        import { spin } from "@app/spin";
        export default function main() {
          spawn({}, spin);
          spawn({ priority: 2 }, function* () { yield* delay(1); log("preempted"); });
        }`,
      "play.js": `
        import main from "./main.ts";
        import { start } from ${JSON.stringify(builtFile("src/core/start"))};
        import { VirtualBoard } from ${JSON.stringify(builtFile("ports/virtual/virtual-board"))};
        const board = new VirtualBoard({ log: console.log, warn: console.log, fault: console.log });
        start(board.port, main);
        while (board.step(5));`,
    });
    const built = await rollup({ input: join(folder, "play.js"), plugins: [xsRtos()], onLog() {} });
    const [{ code }] = (await built.generate({ format: "cjs", interop: "auto" })).output;
    const logs = [];
    compileFunction(code, ["require", "console"])(createRequire(import.meta.url), { log: (line) => logs.push(line) });
    expect(logs).toEqual(["preempted"]);
  });

  test("rebuilds a cached file when a type that it imports has changed, and stops at its error", async () => {
    const folder = folderWith({
      "main.ts": 'import { blink } from "./blink.js";\nblink();',
      "blink.ts": "export function blink() {}",
    });
    const options = { input: join(folder, "main.ts"), plugins: [xsRtos({ typeCheck: false })], onLog() {} };
    const { cache } = await rollup(options);
    writeFiles(folder, { "blink.ts": 'import { delay } from "xs-rtos";\nexport const blink = () => delay(1);' });
    await expect(rollup({ ...options, cache })).rejects.toThrow(
      "main.ts:2:1: error: blink() does nothing without yield*",
    );
  });
});
