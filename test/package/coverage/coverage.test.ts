/** Runs each test runner with coverage on firmware.ts, which has a use of everything that the compiler rewrites. */
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "@jest/globals";
import { simulate } from "xs-rtos/simulator";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { succeed } from "../../support/commands.js";
import { folderWith, linkPackages, readJson, readText, writeFiles } from "../../support/folders.js";
import main from "./firmware.js";

const source = readText(import.meta.dirname, "firmware.ts");
const linesWith = (pattern: RegExp) => source.split("\n").flatMap((line, i) => (pattern.test(line) ? i + 1 : []));
const MISSED = linesWith(/\/\/ missed$/);

const project = folderWith({
  "package.json": { type: "module", jest: { preset: "xs-rtos", cacheDirectory: ".cache" } },
  "vitest.config.js": 'import xsRtos from "xs-rtos/vitest"; export default { plugins: [xsRtos()] };',
  "firmware.ts": source,
});
linkPackages(project, ["xs-rtos", "vitest", "@vitest/coverage-v8"]);

beforeAll(async () => {
  const simulation = simulate(main);
  await simulation.runFor(50);
  expect(simulation.logs).toContain("second boot");
  // The logs have times, so they differ if coverage adds or drops a preemption point.
  const suite = `import { simulate } from "xs-rtos/simulator"; import main from "./firmware.js";
    test("runs as it does without coverage", async () => {
      const simulation = simulate(main);
      await simulation.runFor(50);
      expect(simulation.logs).toEqual(${JSON.stringify(simulation.logs)});
    });`;
  writeFiles(project, { "firmware.test.js": suite });
});

async function coverageBy(program: string, ...flags: string[]) {
  await succeed(project, process.execPath, [join(PACKAGE_ROOT, "node_modules", program), "--coverage", ...flags]);
  const file = readJson(project, "coverage/coverage-final.json")[join(project, "firmware.ts")];
  const counted = (places: object, counts: object) =>
    Object.entries(places)
      .map(([key, place]) => ({ line: (place.loc ?? place).start.line, count: counts[key] }))
      .sort((a, b) => a.line - b.line);
  return {
    statements: counted(file.statementMap, file.s),
    functions: counted(file.fnMap, file.f),
    branches: counted(file.branchMap, file.b),
  };
}

const jestWith = (provider: string) => () =>
  coverageBy("jest/bin/jest.js", "--coverageReporters=json", `--coverageProvider=${provider}`);
const lines = (items: { line: number }[]) => items.map(({ line }) => line);
const missed = (items: { line: number; count }[]) => lines(items.filter(({ count }) => [count].flat().includes(0)));

describe.each([
  ["jest's babel provider", jestWith("babel")],
  ["Vitest", () => coverageBy("vitest/vitest.mjs", "--run", "--globals", "--coverage.reporter=json")],
])("%s", (_name, measure) => {
  let coverage: Awaited<ReturnType<typeof measure>>;
  beforeAll(async () => void (coverage = await measure()), 300_000);

  test("counts the source's statements", () => {
    expect(missed(coverage.statements)).toEqual(MISSED);
    const simple = linesWith(/^(?!import).*;( \/\/.*)?$|^ *(if|try) |function\* \(\) \{$/);
    expect([...new Set(lines(coverage.statements))]).toEqual(
      simple.filter((line) => !linesWith(/^ *\}/).includes(line)),
    );
  });

  test("counts the source's functions", () => {
    expect(lines(coverage.functions)).toEqual(linesWith(/function\b|=>/));
    expect(missed(coverage.functions)).toEqual(linesWith(/neverCalled/));
  });

  test("counts the source's branches", () => {
    expect(lines(coverage.branches)).toEqual(linesWith(/ if \(| \? /));
    expect(coverage.branches.map(({ count }) => count)).toEqual([
      [0, 2],
      [0, 2],
      [0, 2],
      [1, 1],
    ]);
  });
});

test("jest's v8 provider misses only the source's lines and blocks", async () => {
  const { statements, functions, branches } = await jestWith("v8")();
  // V8 counts lines, and so also those that only open or close a block that did not run.
  const brackets = linesWith(/^ *\}\)?;?$|neverCalled/);
  expect(missed(statements).filter((line) => !brackets.includes(line))).toEqual(MISSED);
  expect(lines(functions)).toEqual(linesWith(/function \w|const square/));
  expect(missed(branches)).toEqual(linesWith(/sum < 0|catch|\? yield|size > 3|const last/));
}, 300_000);
