/** Runs Vitest on a project whose only configuration is the plugin. */
import { cpSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { beforeAll, expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { run } from "../../support/commands.js";
import { folderWith, linkPackages, readJson, readText } from "../../support/folders.js";

const fixture = (path: string) => readText(PACKAGE_ROOT, "test", path);

const project = folderWith({
  "package.json": { type: "module" },
  "vitest.config.ts": 'import xsRtos from "xs-rtos/vitest"; export default { plugins: [xsRtos()] };',
  "own.test.js": fixture("package/vitest/suite.js"),
  "jests.test.ts": fixture("package/jest/fixtures/suite.ts")
    .replace("@jest/globals", "vitest")
    .replace(/\bjest\b/g, "vi"),
  "firmware.ts": fixture("package/jest/fixtures/firmware.ts"),
  "counter.ts": fixture("support/power/firmware/counter.ts"),
  "numbers.ts": fixture("support/power/firmware/numbers.ts"),
  "secret.ts": 'export const secret = () => "real";',
  "shed/manifest.json": { config: { room: "shed" } },
  "shed/main.js":
    'import config from "mc/config"; import { log } from "xs-rtos"; export default () => log(config.room);',
  "lacking.js": 'import "embedded:sensor/Temperature/TMP102";',
  "shapes.ts": `import Audio from "embedded:io/audio/out"; import Net from "net"; import count500 from "counter";
    import { Timer } from "ticker"; import { delay, log, preemptible, spawn } from "xs-rtos";
    import { secret } from "./secret.js";
    export * from "./numbers.js";
    export { nextNumber as renamed } from "./numbers.js";
    export let count = 0;
    export const bump = () => count++, later = () => import("./main.js"), mocked = () => [secret(), Audio];
    export default function main() {
      spawn({ priority: 2 }, function* () { yield* delay(1); log("urgent"); });
      spawn({ priority: 1 }, function* () { log(yield* preemptible(count500), typeof Timer.set, typeof Net.get); });
    }`,
  "node_modules/counter/package.json": { name: "counter" },
  "node_modules/counter/index.js": "module.exports = function () { for (var i = 0; i < 500; i++); return i; };",
  "node_modules/ticker/package.json": { name: "ticker", type: "module", exports: "./index.js" },
  "node_modules/ticker/index.js": 'export { default as Timer } from "timer";',
});

let results: Record<string, { title: string; status: string; failureMessages: string[] }[]>;

beforeAll(async () => {
  cpSync(join(PACKAGE_ROOT, "test/cli/imports/project"), project, { recursive: true });
  cpSync(join(PACKAGE_ROOT, "test/support/keeper"), join(project, "keeper"), { recursive: true });
  linkPackages(project, ["xs-rtos", "vitest", "crc", "fft.js"]);
  const flags = ["--run", "--reporter=json", "--outputFile=report.json", "--testTimeout=60000"];
  await run(project, process.execPath, ["node_modules/vitest/vitest.mjs", ...flags]);
  const files = readJson(project, "report.json").testResults;
  expect(files.map(({ message }) => message)).toEqual(["", ""]);
  results = Object.fromEntries(files.map((file) => [file.name.slice(project.length + 1), file.assertionResults]));
}, 300_000);

test("firmware loads as it does under jest", () => {
  const outcomes = results["own.test.js"].map(({ status, failureMessages }) => failureMessages[0] ?? status);
  expect(outcomes).toEqual(Array(8).fill("passed"));
});

test("of jest's suite, the tests that should pass do, and no others", () => {
  const all = results["jests.test.ts"];
  const titles = (list: typeof all) => list.map(({ title }) => title);
  expect(titles(all.filter(({ status }) => status === "passed"))).toEqual(
    titles(all).filter((each) => /^passes/.test(each)),
  );
  expect(all).toHaveLength(18);
});

test.each([
  ["fault", /task "sensor" failed: RangeError: no such register[^]*firmware\.ts:6:11/],
  ["fault, never run", /main\(\) failed: no such pin[^]*firmware\.ts:11:/],
  ["run not awaited", /Await each runFor\(\)[^]*jests\.test\.ts:16:/],
  ["missed deadlines", /toHaveMetDeadlines\(\)[^]*task "sample" missed/],
  ["deadlock", /not\.toBeDeadlocked\(\)[^]*task "reader" waits to receive from queue "readings", at .*firmware\.ts:32/],
  ["state", /Expected: "ready"\s+Received: "blocked"/],
])("%s is a readable failure", (title, expected) => {
  const [message] = results["jests.test.ts"].find((each) => each.title === title)!.failureMessages;
  expect(stripVTControlCharacters(message)).toMatch(expected);
});
