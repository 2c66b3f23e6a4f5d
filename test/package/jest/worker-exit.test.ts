import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { succeed } from "../../support/commands.js";
import { folderWith, readText } from "../../support/folders.js";

test("with this suite's settings, a worker that is slow to shut down is not taken for a leak", async () => {
  const project = folderWith({
    "jest.config.mjs": `import ours from ${JSON.stringify(join(PACKAGE_ROOT, "jest.config.js"))};
      export default { transform: {}, workerGracefulExitTimeout: ours.workerGracefulExitTimeout ?? 500 };`,
    "slow.cjs": `if (process.send) process.on("exit", () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);
      require("node:fs").appendFileSync("exits", "x");
    });`,
    "a.test.js": 'test("a", () => {});',
    "b.test.js": 'test("b", () => {});',
  });
  const jest = [join(PACKAGE_ROOT, "node_modules/jest/bin/jest.js"), "--maxWorkers=2", "--cacheDirectory=.cache"];
  const { stdout, stderr } = await succeed(project, process.execPath, ["--require", "./slow.cjs", ...jest]);
  expect(stdout + stderr).not.toContain("failed to exit gracefully");
  expect(readText(project, "exits")).toBe("xx");
});
