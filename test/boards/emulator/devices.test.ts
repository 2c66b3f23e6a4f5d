// One firmware and one script, through the CLI, on each host.
import { expect, test } from "@jest/globals";
import { cli } from "../../support/commands.js";
import { folderWith } from "../../support/folders.js";
import { describeEachBoard } from "../../support/each-board.js";

const TOUR = [
  "Error: in use: an interrupt has pin 5. Close it, or use another pin.",
  "Error: an unnamed interrupt: pin 4 is in use by an open Digital. Close that first.",
  "button 0 1",
  "echo of the LED 1 1",
  "bank 10000000000000",
  "SyntaxError: This Digital is closed. Open another.",
  "filtered PWM 1024 12",
  "count -12 width 1250",
  "SMBus 0,1,2,7 258 223",
  "Error: read failed: Nothing is connected at i2c(0x10). Script it with simulate()'s devices option, or with --devices FILE.",
  "async null 4 1,2,7,0",
  "SPI 11,12,17,10",
  "modem 130 6",
  "3 boots,name shed",
  "soil boots,name",
  "2030-01-01T00:00:01 10 10",
  "Sat Sep 08 2001 23:46:40 GMT-0200 2020-03-01T01:00:00.000Z",
  "delayed 11",
  "tick 1 tick 2 13",
  "201 /aping",
  "hello",
];

async function expectTour(host) {
  const line = `run firmware.js room=shed --devices script.js --on ${host}`;
  const { status, stdout, stderr } = await cli("test/boards/emulator/every-device", line.split(" "));
  expect({ status, lines: stdout.split("\n") }).toEqual({ status: 0, lines: [...TOUR, ""] });
  expect(stderr).toMatch(/^Nothing is connected at i2c\(0x10\)/m);
}

const folder = folderWith({
  "button.js": `
    import { heapUsage, Interrupt, log, now, spawn } from "xs-rtos";
    export default function main() {
      const [presses, busy] = [[], spawn({ name: "busy" }, function* () { for (;;); })];
      new Interrupt({ pin: device.pin.button, edge: "falling" }, (_level, time) => {
        if (presses.push(time.toFixed(1)) === 3) log(presses.join(" "), now() - time < 2), busy.delete();
      });
      log(Math.round(heapUsage().total / 1024), new device.io.Analog({ pin: 1 }).resolution);
      try { new Interrupt({ pin: 39, edge: "both" }, () => {}); } catch (error) { log(error.message.includes("39")); }
    }`,
  "press.js": `export default (devices) => {
    devices.pin(0).set(1);
    devices.at(100, () => devices.pin(0).set(0, { bounces: 2, bounceTime: 8 }));
  };`,
  "manifest.json": `{ "creation": { "static": 65536 } }`,
  "waiting.js": `
    import { Queue, spawn } from "xs-rtos";
    export default function main() {
      new device.io.Digital({ pin: 4, mode: 0, edge: 1, onReadable() {} });
      spawn({ name: "waiter" }, function* () { trace("unfinished"); yield* new Queue(1).receive(); });
    }`,
  "late-error.js": "export default (devices) => devices.at(50, () => {\n  devices.pin(-1);\n});",
});

test("every device gives its readings in Node", () => expectTour("node"));

describeEachBoard("simulated devices", (board) => {
  const run = (line) => cli(folder, `run ${line} --on ${board}`.split(" "));

  test("give the log that they give in Node", () => expectTour(board));

  test("follow the target and the manifest, and interrupt a busy task on time", async () => {
    expect(await run("button.js --for 300 --devices press.js --target esp32/esp32c3")).toMatchObject({
      status: 0,
      stdout: "64 12\ntrue\n100.0 104.0 108.0 true\n",
    });
  });

  // The rest is the host's work, and the same for both boards.
  if (board !== "rv32") return;

  test("count as a way to wake a task", async () => {
    expect(await run("waiting.js")).toMatchObject({
      status: 0,
      stdout: "unfinished\n",
      stderr: expect.stringContaining("only an interrupt or a callback could wake a task"),
    });
  });

  test("end the run with the line of a script's error", async () => {
    expect(await run("waiting.js --devices late-error.js")).toMatchObject({
      status: 1,
      stdout: "unfinished\n",
      stderr: expect.stringMatching(
        /a device script failed: .*the pin must be.*\n.*late-error\.js:2[^]*\n50\.\d+ ms on rv32/,
      ),
    });
  });
});
