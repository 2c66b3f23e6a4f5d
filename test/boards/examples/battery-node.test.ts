import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { describeEachBoard } from "../../support/each-board.js";
import { xsRtos } from "../../support/commands.js";
import { typeErrors } from "../../support/type-check.js";

const refused = expect.stringMatching(/^upload: NetworkError: Cannot connect to the broker/);
const STORY = [
  "sent readings 0 to 11, with 0 lost so far",
  refused,
  "12 readings wait, and the next attempt is in 5 min",
  refused,
  "13 readings wait, and the next attempt is in 10 min",
  "sent readings 12 to 23, with 0 lost so far",
  "sent readings 24 to 26, with 0 lost so far",
  "sent readings 27 to 38, with 0 lost so far",
];

const FILES = ["examples/battery-node/main.ts", "--devices", "examples/battery-node/world.ts"];
const FLAGS = {
  node: ["--target", "esp32/nodemcu"],
  lx106: ["--target", "esp8266/nodemcu", "--heap", "32768"],
  rv32: ["--target", "esp32/esp32c3"],
};

function expectStoryOn(host) {
  const { status, stdout, stderr } = xsRtos("run", ...FILES, "--on", host, ...FLAGS[host], "--for", "192min");
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.not.stringMatching(/retained|budget/i) });
  expect(stdout.trimEnd().split("\n")).toEqual(STORY);
}

const TITLE = "the battery node keeps its backlog through deep sleep, an outage and a reset";
test(`${TITLE} in Node`, () => expectStoryOn("node"));
describeEachBoard("xs-rtos run", (board) => test(TITLE, () => expectStoryOn(board)));

test("the battery node's own suite type-checks, as it must in a user's editor", () => {
  expect(typeErrors([`${PACKAGE_ROOT}/examples/battery-node/battery-node.test.ts`])).toBe("");
});
