import { afterAll, describe, expect, jest, test } from "@jest/globals";
import Analog from "embedded:io/analog";
import Digital from "embedded:io/digital";
import I2C from "embedded:io/i2c";
import PWM from "embedded:io/pwm";
import Serial from "embedded:io/serial";
import SPI from "embedded:io/spi";
import WiFi from "wifi";
import { Interrupt } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { bytes, emptyBoard } from "./set-up.js";

const printed = jest.spyOn(process.stderr, "write").mockImplementation(() => true);
afterAll(() => printed.mockRestore());

const BUS = { clock: 14, out: 13, in: 12, hz: 1e6, port: 1 };

describe("two drivers on one pin", () => {
  const output = (mode, initialValue) => () => new Digital({ pin: 13, mode, initialValue });

  test.each([
    ["a high output", output(Digital.Output, 1), 0, true],
    ["a low output", output(Digital.Output, 0), 1, true],
    ["an output that agrees", output(Digital.Output, 1), 1, false],
    ["an open drain", output(Digital.OutputOpenDrain, 0), 1, false],
    ["a PWM", () => new PWM({ pin: 13 }).write(500), 0, true],
    ["an SPI", () => new SPI(BUS), 1, true],
    ["a Serial", () => new Serial({ baud: 9600, transmit: 13 }), 1, true],
  ])("%s and a script, in either order", (_name, open, level, isShort) => {
    for (const order of [1, -1]) {
      const { devices } = emptyBoard();
      const steps = [open, () => devices.pin(13).set(level)];
      for (const step of order > 0 ? steps : steps.reverse()) step();
      expect(devices.notes.some((note) => note.startsWith("Pin 13 has two drivers"))).toBe(isShort);
    }
  });

  test("a test prints it, once", () => {
    printed.mockClear();
    for (const level of [0, 0]) {
      emptyBoard().devices.pin(200).set(level);
      new Digital({ pin: 200, mode: Digital.Output, initialValue: 1 });
    }
    expect(printed.mock.calls).toEqual([[expect.stringMatching(/an open Digital drives it.*pullTo\(0\)/)]]);
  });

  test("a resistor gives way to an output and to the script, and not to the chip's pull", () => {
    const { devices } = emptyBoard();
    const pin = devices.pin(4);
    pin.pullTo(1);
    new Digital({ pin: 4, mode: Digital.Output }).close();
    new Digital({ pin: 4, mode: Digital.InputPullDown });
    pin.set(0);
    pin.disconnect();
    expect([pin.changes.map(({ level }) => level), devices.notes]).toEqual([[1, 0, 1, 0, 1], []]);
  });

  test.each([
    [() => new SPI({ ...BUS, select: 14 }), "pin 14 for two of its signals"],
    [() => new I2C({ data: 4, clock: 4, hz: 1e5, address: 1 }), "pin 4 for two of its signals"],
    [() => [new SPI(BUS), new SPI({ ...BUS, clock: 18, out: 23, in: 19 })], "ignores a second SPI's pins"],
  ])("two of the firmware's: %#", (open, words) => {
    const { devices } = emptyBoard("esp32");
    open();
    expect(devices.notes).toEqual([expect.stringContaining(words)]);
  });

  test("an I2C transfer fails while the script holds a line low", () => {
    const { devices } = emptyBoard();
    devices.i2c(1).connectRegisters({ 0: [5] });
    const chip = new I2C({ data: 21, clock: 22, hz: 1e5, address: 1 });
    devices.pin(21).set(0);
    expect(() => chip.read(1)).toThrow("holds the bus's pin 21 low");
    devices.pin(21).disconnect();
    expect(bytes(chip.read(1))).toEqual([5]);
  });
});

test.each([
  [9600, true],
  [9700, true],
  [4800, false],
])("a serial peer at %d baud and a firmware at 9,600 understand each other: %j", async (baud, agree) => {
  const simulation = emptyBoard();
  const peer = simulation.devices.serial(0);
  peer.connect({ baud });
  const serial = new Serial({ baud: 9600, format: "number" });
  peer.send([65]);
  serial.write(66);
  await simulation.runFor(5);
  const outcomes = [serial.read() === 65, peer.received[0] === 66, simulation.devices.notes.length === 0];
  expect(outcomes).toEqual([agree, agree, agree]);
});

describe("false edges", () => {
  const radio = { config: { ssid: "Home" } };

  async function edgesOn(pin, edge, act, { target = "esp32", level = 1, ...options } = {}) {
    const values = [];
    const main = () => {
      if (edge) new Interrupt({ pin, edge }, (value) => void values.push(value));
      else new Digital({ pin, mode: Digital.Input, edge: Digital.Falling, onReadable: () => values.push("call") });
      act?.();
    };
    const simulation = simulate(main, { target, devices: (devices) => devices.pin(pin).set(level), ...options });
    await simulation.runFor(350);
    return [values, simulation.devices.notes.some((note) => note.includes(`Pin ${pin} of the esp32 gets a false`))];
  }
  const readTwice = () => {
    for (const analog of [34, 35].map((pin) => new Analog({ pin }))) analog.close();
    new Analog({ pin: 34 });
  };

  test.each([
    ["the ADC", [36, "falling", readTwice], [[0, 0], true]],
    ["the ADC, for both edges", [39, "both", readTwice], [[1, 1], true]],
    ["the ADC, for a Digital", [39, undefined, readTwice], [["call"], true]],
    ["each beacon", [36, "falling", undefined, radio], [[0, 0, 0], true]],
    ["no beacon while the ADC stays on", [36, "falling", () => new Analog({ pin: 34 }), radio], [[0], true]],
    ["no radio that is off", [36, "falling", () => (WiFi.mode = WiFi.Mode.off)], [[], false]],
    ["nothing on a low pin", [36, "both", readTwice, { level: 0 }], [[], true]],
    ["nothing on another pin", [38, "falling", readTwice, radio], [[], false]],
    ["nothing on another chip", [36, "falling", undefined, { ...radio, target: "esp32/esp32s3" }], [[], false]],
  ])("come from %s", async (_name, given, expected) => {
    expect(await edgesOn(...given)).toEqual(expected);
  });
});

test.each([
  ["esp32", 12, 1, true],
  ["esp32", 12, 0, false],
  ["esp32/esp32c3", 9, 0, true],
  ["esp32/esp32c3", 0, 0, false],
  ["esp8266", 15, 1, true],
])("%s with pin %d at %d may not boot: %j", (target, pin, level, isBad) => {
  const { devices } = simulate(() => {}, { target, devices: (all) => all.pin(pin).pullTo(level) });
  expect(devices.notes).toEqual(isBad ? [expect.stringContaining("may not start")] : []);
});

test("an S3's second ADC fails only while the radio is busy", async () => {
  const simulation = simulate(() => {}, { target: "esp32/esp32s3", config: { ssid: "Home" } });
  simulation.devices.analog(11).set(5);
  const analog = new Analog({ pin: 11 });
  expect(analog.read()).toBe(5);
  WiFi.scan({}, () => {});
  expect(analog.read()).toBeUndefined();
});
