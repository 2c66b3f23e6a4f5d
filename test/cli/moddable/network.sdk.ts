// `npm run test:moddable`: runs your own SDK's network classes, as they are, on every host.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { succeed, WARM_CLI } from "../../support/commands.js";
import { describeEachBoard } from "../../support/each-board.js";
import { folderWith, linkPackages } from "../../support/folders.js";

const STORY = [
  "status 200",
  "body got /a",
  "echo hello",
  "time 2030-05-06T07:08",
  "status 201",
  "body sealed",
  "found hub 192.168.4.9 1883 no",
  "unmasked hello",
  "mDNS garden.local:80 192.168.4.2",
  "page 200 <p>é</p>",
  "data: 3 mm, event: rain",
  "s3pPLMBiTxaQ9kYGzzhZRbK+xOo= HI",
];

const project = folderWith({
  "package.json": { type: "module", jest: { preset: "xs-rtos" } },
  "vitest.config.js": 'import xsRtos from "xs-rtos/vitest"; export default { plugins: [xsRtos()] };',
  "main.test.js": `
    import { simulate } from "xs-rtos/simulator";
    import main from "./main.js";
    import devices from "./world.js";
    test.each([1, 2])("plays", async () => {
      const simulation = simulate(main, { devices, config: { ssid: "Home" } });
      await simulation.runFor(60_000);
      expect(simulation.logs.filter((line) => !line.startsWith("probe"))).toEqual(${JSON.stringify(STORY)});
    }, 60_000);`,
});
cpSync(join(import.meta.dirname, "sdk-network"), project, { recursive: true });
linkPackages(project, ["xs-rtos", "vitest", "dns-packet"]);

async function expectStory(...flags) {
  const words = ["run", "main.js", "ssid=Home", "--devices", "world.js", "--for", "60s", ...flags];
  const { stdout } = await succeed(project, process.execPath, [...WARM_CLI, ...words]);
  // mDNS traces its probes.
  expect(stdout.split("\n").filter((line) => line && !line.startsWith("probe"))).toEqual(STORY);
}

test("run", () => expectStory("--target", "esp32/nodemcu"));

describeEachBoard("in 32 KB", (board) => test("run", () => expectStory("--on", board, "--heap", "32768")));

test.each([
  ["jest", "jest/bin/jest.js", "--cacheDirectory=.cache"],
  ["Vitest", "vitest/vitest.mjs", "--run", "--globals"],
])("%s", async (_, program, ...flags) => {
  const { stdout, stderr } = await succeed(project, process.execPath, [
    join(PACKAGE_ROOT, "node_modules", program),
    ...flags,
  ]);
  expect(stdout + stderr).toContain("2 passed");
});
