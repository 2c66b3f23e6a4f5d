/** One set of scenarios, on every host and in every form that plain code is paused in. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "@jest/globals";
import { bundle, type XsBundle } from "../../../hosts/link/bundle.js";
import { BOARD_NAMES, type BoardName, missingTools, runOnBoard } from "../../../hosts/run/emulator/index.js";
import { builtFile } from "../../../hosts/project/package-files.js";
import { play, type Scenario } from "../../support/behaviour/scenario.js";
import { folderWith } from "../../support/folders.js";
import { scenarios } from "../../support/preemptible/all-scenarios.js";

const file = join(import.meta.dirname, "all-scenarios.ts");

function expectTrace(trace: string[] | undefined, { expected }: Scenario) {
  const pattern = (line: string) => `^${line.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replaceAll("…", ".*")}$`;
  expect(trace).toEqual(expected.map((line) => (line.includes("…") ? expect.stringMatching(pattern(line)) : line)));
}

function testEachReport(playAll: () => Promise<string[]>) {
  let traces: Map<string, string[]>;
  beforeAll(async () => {
    traces = new Map((await playAll()).map((report) => JSON.parse(report)));
  }, 900_000);
  for (const each of scenarios) test(each.name, () => expectTrace(traces.get(each.name), each));
}

async function playInNode(): Promise<string[]> {
  const entry = 'import playAll from "firmware"; playAll(console.log);';
  const { kernel, firmware } = await bundle({ file, entry, fibers: false, typeCheck: false });
  const files = { "package.json": '{ "type": "module" }', "kernel.js": kernel.code, "firmware.js": firmware.code };
  return execFileSync(process.execPath, ["firmware.js"], { cwd: folderWith(files), encoding: "utf8" })
    .trimEnd()
    .split("\n");
}

const programs = new Map<boolean, Promise<XsBundle>>();

async function playOnBoard(board: BoardName, fibers: boolean): Promise<string[]> {
  const entry = `
    import playAll from "firmware";
    import { exit, writeData } from ${JSON.stringify(builtFile("ports/emulated/harness"))};
    playAll(writeData).then(() => exit(0));`;
  if (!programs.has(fibers)) programs.set(fibers, bundle({ file, entry, fibers, typeCheck: false }));
  const reports: string[] = [];
  const onData = (bytes: Buffer) => reports.push(bytes.toString());
  const program = await programs.get(fibers)!;
  expect(await runOnBoard({ board, program, heapBytes: 2 << 20, stackSlots: 1024, onData })).toMatchObject({
    faults: [],
  });
  return reports;
}

describe.each([
  ["as on a chip", false],
  ["as in the simulator", true],
])("under jest, %s", (_name, stopsAtEveryPoint) => {
  for (const each of scenarios) test(each.name, async () => expectTrace(await play(each, stopsAtEveryPoint), each));
});

describe("bundled, in Node", () => testEachReport(playInNode));

for (const board of BOARD_NAMES) {
  const missing = missingTools(board).join(" ");
  if (missing) {
    test.skip(`preemptible on ${board} (needs ${missing})`, () => {});
    continue;
  }
  describe(`on ${board}, on fibers`, () => testEachReport(() => playOnBoard(board, true)));
  describe(`on ${board}, on generators`, () => testEachReport(() => playOnBoard(board, false)));
}
