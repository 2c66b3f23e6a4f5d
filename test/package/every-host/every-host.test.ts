/**
 * Plays the same firmware on each host, through three boots, and expects the one right log of them all. The test
 * runners also pass runners.suite.js, in the same process.
 */
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { succeed, WARM_CLI } from "../../support/commands.js";
import { describeOn } from "../../support/each-board.js";
import { folderWith, linkPackages, readJson, readText } from "../../support/folders.js";
import { CASES, PREEMPTIBLE_CASES, SDK_FILES } from "./cases.js";
import { SUITES_FILES } from "./runners.js";

const FROM_NPM = `big.js fraction.js semver dayjs valibot eventemitter3 simple-statistics denque @msgpack/msgpack
  kalmanjs`.split(/\s+/);
const BOOTS = 3;
const SECONDS = 120;

const firmwareOf = (cases) => `
  import { deepSleep, log, retained, spawn } from "xs-rtos";
  ${Object.keys(cases)
    .map((name) => `import ${name} from "./${name}.js";`)
    .join("")}
  export default function main() {
    const kept = retained("kept", { boots: 0, last: -1 });
    spawn({}, function* () {
      for (const [name, play] of Object.entries({ ${Object.keys(cases)} })) {
        const result = play(kept);
        log(name, JSON.stringify(result.next ? yield* result : result));
      }
      if (kept.boots++ < ${BOOTS - 1}) deepSleep({ ms: 10 });
    });
  }`;

const logOf = (cases) =>
  Array(BOOTS)
    .fill(Object.entries<any>(cases).map(([name, { right }]) => `${name} ${JSON.stringify(right)}`))
    .flat();

const filesOf = (folder, cases) =>
  Object.entries<any>(cases).flatMap(([name, { files = {}, code }]) =>
    Object.entries({ ...files, [`${name}.js`]: code, "main.js": firmwareOf(cases) }).map(([path, contents]) => [
      join(folder, path),
      contents,
    ]),
  );

const suite = readText(import.meta.dirname, "runners.suite.js");
const ALL_CASES = { ...CASES, ...PREEMPTIBLE_CASES };
const project = folderWith({
  "package.json": { type: "module", jest: { preset: "xs-rtos" } },
  "vitest.config.js": 'import xsRtos from "xs-rtos/vitest"; export default { plugins: [xsRtos()] };',
  ...Object.fromEntries([...filesOf("plain", CASES), ...filesOf("rewritten", ALL_CASES)]),
  ...SUITES_FILES,
  "jest.test.js": suite,
  "vitest.test.js": suite
    .replace("@jest/globals", "vitest")
    .replace(/\bjest\b/g, "vi")
    .replaceAll("requireActual", "importActual"),
  "npm/results.js": readText(import.meta.dirname, "npm-results.js"),
  "npm/main.js":
    'import { log } from "xs-rtos"; import { results } from "./results.js"; export default () => results().forEach((line) => log(line));',
  "npm/in-node.js": 'import { results } from "./results.js"; console.log(results().join("\\n"));',
  ...Object.fromEntries(
    ["plain", "rewritten", "npm"].map((name) => [
      `${name}/main.test.js`,
      `import { writeFileSync } from "node:fs"; import { simulate } from "xs-rtos/simulator"; import main from "./main.js";
      test("plays", async () => {
        const simulation = simulate(main);
        await simulation.runFor(${SECONDS * 1000});
        writeFileSync(process.env.HOST + "-${name}.json", JSON.stringify(simulation.logs));
      }, 120_000);`,
    ]),
  ),
});
linkPackages(project, ["xs-rtos", "vitest", ...FROM_NPM]);

const MODDABLE = folderWith(SDK_FILES, "sdk");
const node = async (words, env = {}) =>
  (await succeed(project, process.execPath, words, { ...process.env, MODDABLE, ...env })).stdout.trimEnd().split("\n");

const right = { plain: logOf(CASES), rewritten: logOf(ALL_CASES), npm: [] };

beforeAll(async () => {
  right.npm = await node(["npm/in-node.js"]);
  expect(right.npm.map((line) => line.split(" ")[0])).toEqual(FROM_NPM);
});

function expectRight(logOf) {
  test.each(Object.keys(right))("%s", async (name) => expect(await logOf(name)).toEqual(right[name]));
}

const run = (name, ...flags) => node([...WARM_CLI, "run", `${name}/main.js`, "--for", `${SECONDS}s`, ...flags]);

describe("run", () => expectRight(run));

describeOn("rv32", "run", (board) => expectRight((name) => run(name, "--on", board, "--heap", "1000000")));

describe.each([
  ["jest", "jest/bin/jest.js", "--runInBand", "--cacheDirectory=.cache", "main.test", "/jest.test"],
  ["Vitest", "vitest/vitest.mjs", "--run", "--globals", "--no-file-parallelism", "main.test", "vitest.test"],
])("%s", (HOST, program, ...flags) => {
  beforeAll(async () => void (await node([join(PACKAGE_ROOT, "node_modules", program), ...flags], { HOST })), 300_000);
  expectRight((name) => readJson(project, `${HOST}-${name}.json`));
});
