import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { describeEachBoard } from "../../support/each-board.js";
import { xsRtos } from "../../support/commands.js";
import { typeErrors } from "../../support/type-check.js";

const sent = /^[\d.]+ s uplink: sent 8 readings, the last 21\.\d\d C$/;
const unanswered = /^[\d.]+ s uplink: Error: no answer in 1000 ms \(\d+ readings waiting, 0 dropped\)$/;
const STORY = [
  sent,
  /^2\.4\d\d s button: pressed$/,
  /^[\d.]+ s analysis: warming \(took \d+ ms, preempted by [1-9] of the samples\)$/,
  ...[unanswered, unanswered],
  ...[sent, sent, sent, sent],
];

const FILES = ["examples/sensor-node/main.ts", "--devices", "examples/sensor-node/world.ts"];

function expectStoryOn(host) {
  const { status, stdout, stderr } = xsRtos("run", ...FILES, "--on", host, "--for", "10000");
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.not.stringMatching(/missed \d|dropped \d/) });
  expect(stdout.trimEnd().split("\n")).toEqual(STORY.map((line) => expect.stringMatching(line)));
}

const TITLE = "the sensor node logs a press, a preempted analysis, an outage and its recovery";
test(`${TITLE} in Node`, () => expectStoryOn("node"));
describeEachBoard("xs-rtos run", (board) => test(TITLE, () => expectStoryOn(board)));

test("the sensor node's own suite type-checks, as it must in a user's editor", () => {
  expect(typeErrors([`${PACKAGE_ROOT}/examples/sensor-node/sensor-node.test.ts`])).toBe("");
});
