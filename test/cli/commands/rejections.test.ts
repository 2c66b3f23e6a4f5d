import { resolve } from "node:path";
import { expect, test } from "@jest/globals";
import { xsRtosIn } from "../../support/commands.js";
import { folderWith } from "../../support/folders.js";

// Only outside jest does Node itself judge unhandled rejections.
test("a rejection that a task catches later is no fault and no warning to xs-rtos run", () => {
  const rejections = ["late task", "polling task", "suspended task"].flatMap((by) =>
    [0, 2, 5, 11].flatMap((after) => [false, true].map((isAsync) => ({ by, after, isAsync }))),
  );
  const firmware = `
    import { reject } from ${JSON.stringify(resolve("test/fast/properties/rejecting.js"))};
    export default () => reject(${JSON.stringify(rejections)});`;
  const { status, stdout, stderr } = xsRtosIn(folderWith({ "main.ts": firmware }), "run", "main.ts", "--no-type-check");
  expect(stderr).not.toMatch(/promise/i);
  const expected = rejections.map((_, index) => `caught ${index}`);
  expect([status, stdout.trimEnd().split("\n").sort()]).toEqual([0, expected.sort()]);
});
