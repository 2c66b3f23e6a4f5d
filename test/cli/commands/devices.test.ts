import { expect, test } from "@jest/globals";
import { xsRtosIn } from "../../support/commands.js";
import { folderWith } from "../../support/folders.js";

const folder = folderWith({
  "firmware.ts": `
    import Digital from "embedded:io/digital";
    import Time from "time";
    import Timer from "timer";
    const sensor = new device.io.I2C({ ...device.I2C.default, hz: 100_000, address: 0x48 });
    const button = new Digital({ pin: device.pin.button, mode: Digital.InputPullUp });
    export default function main() {
      Timer.repeat(() => trace(Time.ticks, " ", new Uint8Array(sensor.read(1))[0], " ", button.read(), "\\n"), 100);
    }`,
  "world.ts": `
    import type { SimulatedDevices } from "xs-rtos/simulator";
    export default function (devices: SimulatedDevices) {
      devices.i2c(0x48).connectRegisters({ 0: [21] });
      devices.at(150, () => devices.pin(0).set(0));
    }`,
  "c3/package.json": { "xs-rtos": { target: "esp32/esp32c3" } },
  "c3/main.js": `
    import config from "mc/config";
    export default function main() {
      trace(device.I2C.default.data, " ", config.note, " ", Date.now(), " ", Uint8Array.of(10).toHex(), "\\n");
      new device.io.Digital({ pin: Number(config.pin), mode: device.io.Digital.Output });
    }`,
  "bad-world.js": "export default (devices) => {\n  devices.pin(-1);\n};",
  "no-default.js": "export const world = () => {};",
});

const xsRtos = (line) => xsRtosIn(folder, ...line.split(" "));

test("a board's firmware runs unchanged, with devices that it opens as it loads", () => {
  expect(xsRtos("run firmware.ts --devices world.ts --for 250")).toMatchObject({
    status: 0,
    stdout: "100 21 1\n200 21 0\n",
  });
});

test("the race finder takes the same script", () => {
  expect(xsRtos("explore firmware.ts --devices world.ts --for 250 --runs 5")).toMatchObject({ status: 0 });
});

test("a run has the project's target, and its settings", () => {
  expect(xsRtos("run c3/main.js pin=21 note=a=b")).toMatchObject({ status: 0, stdout: "2 a=b 0 0a\n" });
});

test("--target overrides the project's, for the race finder too", () => {
  expect(xsRtos("explore c3/main.js pin=21 --target esp8266 --runs 1")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("the esp8266 has no pin 21"),
  });
});

test.each([
  ["run firmware.ts --target esp33", /no target "esp33".*esp32\/esp32c3/],
  ["run firmware.ts fast", /Setting 1 is not NAME=VALUE/],
  ["run firmware.ts --for 250", /Nothing is connected at i2c\(0x48\).*--devices FILE[^]*firmware\.ts:8/],
  ["run firmware.ts --devices bad-world.js", /the pin must be[^]*bad-world\.js:2/],
  ["run firmware.ts --devices no-default.js", /no-default\.js.*export default function \(devices\)/],
])("%s says what to do", (line, message) => {
  expect(xsRtos(line)).toMatchObject({ status: 1, stdout: "", stderr: expect.stringMatching(message) });
});
