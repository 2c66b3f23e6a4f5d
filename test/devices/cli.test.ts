import { expect, test } from "@jest/globals";
import { xsRtosIn } from "../support/commands.js";
import { folderWith } from "../support/folders.js";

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

test.each([
  ["run firmware.ts --for 250", /Nothing is connected at i2c\(0x48\).*--devices FILE[^]*firmware\.ts:8/],
  ["run firmware.ts --devices bad-world.js", /the pin must be[^]*bad-world\.js:2/],
  ["run firmware.ts --devices no-default.js", /no-default\.js.*export default function \(devices\)/],
])("%s says what to do", (line, message) => {
  expect(xsRtos(line)).toMatchObject({ status: 1, stdout: "", stderr: expect.stringMatching(message) });
});
