/** Runs jest itself on a project whose only configuration is the preset. */
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { beforeAll, describe, expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { folderWith } from "../../support/folders.js";
import { typeErrors } from "../../support/type-check.js";

const FIXTURES = join(import.meta.dirname, "fixtures");

const FAILURES = {
  fault: /task "sensor" failed: RangeError: no such register[^]*> 6 \| +throw new RangeError[^]*firmware\.ts:6:11/,
  "fault, not awaited": /task "sensor" failed[^]*> 6 \| +throw new RangeError/,
  "fault, never run": /main\(\) failed: no such pin[^]*> 11 \| +throw new Error/,
  "fault, replaced": /main\(\) failed: no such pin/,
  "run not awaited": /Await each runFor\(\)[^]*> 16 \| test\("run not awaited"/,
  "explore not awaited": /explore\(\) was still running/,
  "missed deadlines":
    /toHaveMetDeadlines\(\)[^]*task "sample" missed \d+ of its 10 ms deadlines, first noticed at 22\./,
  starved: /toHaveMetDeadlines\("sample"\)[^]*task "sample" has yet to finish the job that was due at 40\.\d{3} ms/,
  "no deadlines": /no deadline to check/,
  deadlock: /not\.toBeDeadlocked\(\)[^]*task "reader" waits to receive from queue "readings", at .*firmware\.ts:32/,
  state: /Expected: "ready"\s+Received: "blocked"\s+task "reader" waits to receive from queue "readings", at .*:32/,
  "not a simulation": /Pass expect\(\) the simulation/,
};

describe.each([
  ["CommonJS", [], {}],
  ["ESM", ["--experimental-vm-modules"], { extensionsToTreatAsEsm: [".ts"] }],
])("in jest's %s mode", (_mode, nodeFlags, config) => {
  let project: string;
  let results: { title: string; status: string }[];
  let reports: string[];

  beforeAll(() => {
    project = folderWith({ "package.json": { type: "module", jest: { preset: "xs-rtos", ...config } } });
    mkdirSync(join(project, "node_modules"));
    symlinkSync(PACKAGE_ROOT, join(project, "node_modules/xs-rtos"), "junction");
    copyFileSync(join(FIXTURES, "firmware.ts"), join(project, "firmware.ts"));
    copyFileSync(join(FIXTURES, "suite.ts"), join(project, "suite.test.ts"));
    const jest = [
      join(PACKAGE_ROOT, "node_modules/jest/bin/jest.js"),
      "--json",
      "--cacheDirectory",
      join(project, "cache"),
    ];
    const { stdout, stderr } = spawnSync(process.execPath, [...nodeFlags, ...jest], { cwd: project, encoding: "utf8" });
    results = JSON.parse(stdout).testResults[0].assertionResults;
    if (results.length === 0) throw new Error(stderr);
    reports = stripVTControlCharacters(stderr).split("  ● ");
  });

  test("the tests that should pass do, and no others", () => {
    const titles = results.map(({ title }) => title);
    const passed = results.filter(({ status }) => status === "passed").map(({ title }) => title);
    expect(passed).toEqual(titles.filter((title) => !(title in FAILURES)));
    expect(passed).toHaveLength(6);
  });

  test.each(Object.entries(FAILURES))("%s is a readable failure", (title, expected) => {
    expect(reports.find((report) => report.startsWith(`${title}\n`))).toMatch(expected);
  });
});

test("the matchers are typed", () => {
  expect(typeErrors([join(FIXTURES, "suite.ts"), join(FIXTURES, "misuse.ts")])).toBe("");
});
