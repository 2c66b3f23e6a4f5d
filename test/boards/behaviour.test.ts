/** Plays every scenario in Node and on XS on both emulated boards, compiled and uncompiled. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "@jest/globals";
import { bundle } from "../../hosts/link/bundle.js";
import { BOARD_NAMES, type BoardName, missingTools, runOnBoard } from "../../hosts/run/emulator/index.js";
import { builtFile } from "../../hosts/project/package-files.js";
import { folderWith } from "../support/folders.js";
import { scenariosFor } from "../support/behaviour/all-scenarios.js";
import { play, type Scenario } from "../support/behaviour/scenario.js";

const file = join(import.meta.dirname, "all-scenarios.ts");
const LARGE_MACHINE = { heapBytes: 2 << 20, stackSlots: 1024 };
const FIRST_BUILD_MS = 900_000;

function expectTrace(trace: string[] | undefined, { expected }: Scenario) {
  const pattern = (line: string) => `^${line.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replaceAll("…", ".*")}$`;
  expect(trace).toEqual(expected.map((line) => (line.includes("…") ? expect.stringMatching(pattern(line)) : line)));
}

function playUncompiledInNode(): Promise<string[]> {
  const entry = 'import playAll from "firmware"; playAll(false, console.log);';
  return bundle({ file, entry, preemption: false, typeCheck: false }).then(({ kernel, firmware }) => {
    const files = { "package.json": '{ "type": "module" }', "kernel.js": kernel.code, "firmware.js": firmware.code };
    const output = execFileSync(process.execPath, ["firmware.js"], { cwd: folderWith(files), encoding: "utf8" });
    return output.trimEnd().split("\n");
  });
}

const FORMS = ["on fibers", "on generators", "uncompiled"] as const;
type Form = (typeof FORMS)[number];

const programs = new Map<Form, ReturnType<typeof bundle>>();

async function playOnBoard(board: BoardName, form: Form): Promise<string[]> {
  const isCompiled = form !== "uncompiled";
  const entry = `
    import playAll from "firmware";
    import { exit, writeData } from ${JSON.stringify(builtFile("ports/emulated/harness"))};
    playAll(${isCompiled}, writeData).then(() => exit(0));`;
  if (!programs.has(form)) {
    programs.set(form, bundle({ file, entry, preemption: isCompiled, fibers: form === "on fibers", typeCheck: false }));
  }
  const program = await programs.get(form)!;
  const reports: string[] = [];
  const onData = (bytes: Buffer) => reports.push(bytes.toString());
  expect(await runOnBoard({ board, program, ...LARGE_MACHINE, onData })).toMatchObject({ faults: [] });
  return reports;
}

function testEachReport(isCompiled: boolean, playAll: () => Promise<string[]>) {
  let traces: Map<string, string[]>;
  beforeAll(async () => {
    traces = new Map((await playAll()).map((report) => JSON.parse(report)));
  }, FIRST_BUILD_MS);
  for (const each of scenariosFor(isCompiled)) test(each.name, () => expectTrace(traces.get(each.name), each));
}

describe.each([
  ["as on a chip", false],
  ["as in the simulator", true],
])("in Node, compiled, %s", (_name, stopsAtEveryPoint) => {
  for (const each of scenariosFor(true)) {
    test(each.name, async () => expectTrace(await play(each, stopsAtEveryPoint), each));
  }
});

describe("in Node, uncompiled", () => testEachReport(false, playUncompiledInNode));

for (const board of BOARD_NAMES) {
  const missing = missingTools(board).join(" ");
  if (missing) {
    test.skip(`the kernel's behaviour on ${board} (needs ${missing})`, () => {});
    continue;
  }
  for (const form of FORMS) {
    describe(`on ${board}, ${form}`, () => testEachReport(form !== "uncompiled", () => playOnBoard(board, form)));
  }
}
