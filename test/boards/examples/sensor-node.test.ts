import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { describeEachBoard, describeOn } from "../../support/each-board.js";
import { xsRtos } from "../../support/commands.js";
import { folderWith } from "../../support/folders.js";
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

describeOn("lx106", "xs-rtos run", (board) => {
  const folder = folderWith({
    "outage.js": `
      import { install, press } from ${JSON.stringify(`${PACKAGE_ROOT}/examples/sensor-node/world.ts`)};

      export default (devices) => {
        const { server, accessPoint } = install(devices, () => 21);
        const headers = { "set-cookie": "c".repeat(900), "content-security-policy": "p".repeat(2500) };
        for (let index = 0; index < 25; index++) headers["x-" + index] = "v".repeat(40);
        server.onRequest = () => ({ headers, body: ["o".repeat(700), "k".repeat(1300)] });
        devices.at(3000, () => server.disconnect());
        devices.at(14_000, () => accessPoint.drop());
        devices.at(17_000, () => server.connect());
        press(devices, 21_500);
      };`,
  });

  test("the sensor node misses no sample in an ESP8266's heap and stack, through an outage that fills its backlog", () => {
    const flags = ["--devices", `${folder}/outage.js`, "--on", board, "--target", "esp8266", "--for", "25s"];
    const { status, stdout, stderr } = xsRtos("run", FILES[0], ...flags);
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringMatching(/^sample .* 0$/m) });
    expect(stdout).toMatch(/40 readings waiting, [1-9]\d* dropped[^]*(sent 8 readings.*\n.*){5}/);
  });
});

test("the sensor node's own suite type-checks, as it must in a user's editor", () => {
  expect(typeErrors([`${PACKAGE_ROOT}/examples/sensor-node/sensor-node.test.ts`])).toBe("");
});
