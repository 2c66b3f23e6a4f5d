import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import { bundle } from "../../../hosts/link/bundle.js";
import { BOARD_NAMES } from "../../../hosts/run/emulator/index.js";
import { xsRtos } from "../../support/commands.js";
import { describeOn } from "../../support/each-board.js";
import { folderWith } from "../../support/folders.js";

const fixture = (name: string) => `test/cli/preemptible/fixtures/${name}.js`;

for (const host of ["node", ...BOARD_NAMES] as const) {
  describeOn(host, "preemptible", () => {
    test("a driver and both kinds of package are preempted, and give their results", () => {
      const { stdout, stderr } = xsRtos("run", fixture("station"), "--devices", fixture("room"), "--on", host);
      expect(stderr).not.toContain("without a preemption point");
      expect(stdout.trimEnd().split("\n")).toEqual(
        ["open true", "humidity 42", "checksum 46789700", "bin 3"].map((each) =>
          expect.stringContaining(`${each} was preempted`),
        ),
      );
    }, 900_000);

    test("a stack trace has the user's lines", () => {
      const { stderr } = xsRtos("run", fixture("fault"), "--on", host);
      expect([...stderr.matchAll(/fault\.js:(\d+)/g)].map(([, line]) => Number(line))).toEqual([9, 5, 16, 15]);
    });
  });
}

test("the race finder finds a library that is not re-entrant, and its token repeats the failure", () => {
  expect(xsRtos("run", fixture("race")).status).toBe(0);
  const { status, stdout, stderr } = xsRtos("explore", fixture("race"), "--for", "10");
  expect(status).toBe(1);
  expect(stdout + stderr).toMatch(/The average is wrong/);
  expect(stdout + stderr).toMatch(/race\.js:7/);
  const [, token] = /--replay (\S+)/.exec(stdout + stderr)!;
  expect(xsRtos("run", fixture("race"), "--for", "10", "--replay", token).stderr).toContain("The average is wrong");
});

describe.each([true, false])("with fibers %s", (fibers) => {
  const entry = `import main from "firmware"; main();`;
  async function codeOf(files: Record<string, unknown>) {
    const file = join(folderWith(files), "main.js");
    const { kernel, firmware } = await bundle({ file, entry, fibers, typeCheck: false });
    return kernel.code + firmware.code;
  }
  const sum = "function sum(list) { let total = 0; for (const each of list) total += each; return total; }";
  const REWRITTEN = /atomicDepth|explainOverrunsWith|\$obstruct|\$point/;

  test("firmware that does not use it has none of it", async () => {
    const main = `import { log, spawn } from "xs-rtos"; ${sum}
      // This could be preemptible.
      export default () => spawn({}, function* () { log(sum([1]), "preemptible"); });`;
    expect(await codeOf({ "main.js": main })).not.toMatch(REWRITTEN);
  });

  test.each([
    ["a namespace", `import * as rtos from "xs-rtos"; const run = rtos.preemptible;`],
    ["a file that exports everything again", `import { preemptible as run } from "./rtos.js";`],
    ["a package", `import { run } from "helper";`],
  ])("a use through %s is found", async (_name, imports) => {
    const code = await codeOf({
      "main.js": `${imports} ${sum} export default () => run(() => sum([1]));`,
      "rtos.js": `export * from "xs-rtos";`,
      "node_modules/helper/package.json": { type: "module", peerDependencies: { "xs-rtos": "*" } },
      "node_modules/helper/index.js": `import { preemptible } from "xs-rtos"; export const run = (work) => preemptible(work);`,
    });
    expect(code).toMatch(/of list\)\s*\{\s*if \(\s*due/);
  });
});
