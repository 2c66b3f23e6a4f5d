import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import PulseCount from "embedded:io/pulsecount";
import PulseWidth from "embedded:io/pulsewidth";
import Time from "time";
import Timer from "timer";
import { Interrupt } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { ESP32_BOARDS, ESP8266_BOARDS } from "../../../hosts/project/targets/boards.js";
import { chooseTarget } from "../../../hosts/project/targets/choose.js";
import { describeTarget } from "../../../hosts/project/targets/index.js";
import { folderWith } from "../../support/folders.js";
import { bytes, emptyBoard, outcomeOf } from "./set-up.js";

const { Analog, Digital, DigitalBank, I2C, PWM, Serial, SMBus, SPI } = device.io;
const BUS = { data: 4, clock: 5, hz: 100_000, address: 0x48 };
const SPI_BUS = { clock: 14, out: 13, in: 12, hz: 1_000_000 };
const OK = "ok";
const ok = (call) => () => (call(), OK);
const output = (pin, more = {}) => ok(() => new Digital({ pin, mode: Digital.Output, ...more }));
const input = (pin, mode) => () => new Digital({ pin, mode }).read();
const several = (count, open) => ok(() => Array.from({ length: count }, (_, index) => open(index)));

describe("with no target, on an ESP32 and on an ESP8266", () => {
  const MODE = "RangeError: invalid mode";
  const INDEX = "SyntaxError: invalid index";
  // prettier-ignore
  test.each([
    ["readQuick", ok(() => new SMBus(BUS).readQuick()), OK, "Error: read failed", OK],
    ["read(0)", () => new I2C(BUS).read(0).byteLength, 0, "Error: read failed", 0],
    ["read(0) of nothing", () => new I2C({ ...BUS, address: 9 }).read(0), "Error: read failed", "Error: read failed", 1],
    ["writeRead of no bytes", ok(() => new I2C(BUS).writeRead(new ArrayBuffer(0), 1)), OK, "Error: writeRead failed", OK],
    ["writeBuffer of a DataView", ok(() => new SMBus(BUS).writeBuffer(1, new DataView(new ArrayBuffer(2)))),
      OK, "RangeError: invalid buffer", "RangeError: invalid buffer"],
    ["writeBuffer of an array", ok(() => new SMBus(BUS).writeBuffer(1, [7, 8])), OK, OK, OK],
    ["readByte", () => new SMBus(BUS).readByte(0), 42, 42, 42],
    ["SMBus instanceof I2C", () => new SMBus(BUS) instanceof I2C, true, false, false],
    ["SMBus's target", () => new SMBus({ ...BUS, target: 5 }).target, 5, undefined, undefined],
    ["I2C's target", () => new I2C({ ...BUS, target: 5 }).target, 5, 5, 5],
    ["Async", () => Boolean(I2C.Async && SMBus.Async), true, true, false],
    ["I2C on an input", ok(() => new I2C({ ...BUS, data: 35 })), OK, "RangeError: unusable pins", "RangeError: inUse"],
    ["I2C port 2", ok(() => new I2C({ ...BUS, port: 2 })), OK, "RangeError: invalid port", OK],
    ["three I2C buses", several(3, (i) => new I2C({ ...BUS, data: [0, 2, 4][i], clock: 12 + i })),
      OK, "Error: can't create bus", OK],
    ["two I2C buses on one port", several(2, (i) => new I2C({ ...BUS, port: 0, data: 2 * i, clock: 12 + i })),
      OK, "Error: can't create bus", OK],
    ["Analog without a pin", () => new Analog({}).resolution, 12, "Error: invalid pin", 10],
    ["Analog on 5", () => new Analog({ pin: 5 }).resolution, 12, "RangeError: not analog pin", 10],
    ["two Analogs", several(2, (i) => new Analog({ pin: 32 + i })), OK, OK, "Error: in use"],
    ["11 dB", ok(() => new Analog({ pin: 32, esp32: { attenuation: 11 } })), OK, "RangeError: bad attenuation", OK],
    ["Serial without pins", ok(() => new Serial({ baud: 9600 })), OK, "Error: invalid", OK],
    ["Serial from an input", ok(() => new Serial({ baud: 9600, transmit: 34 })), OK, "Error: uart failed", OK],
    ["pin 1 beside Serial", () => (new Serial({ baud: 9600, receive: 4 }), output(1)()), OK, OK, "Error: in use"],
    ["an output on 34", output(34), OK, "RangeError: input only", "Error: in use"],
    ["an output on 24", output(24), OK, "Error: invalid pin", "Error: in use"],
    ["ActiveLow in the mode", output(4, { mode: Digital.Output | Digital.ActiveLow }), OK, MODE, MODE],
    ["an output with onReadable", output(4, { onReadable() {} }), OK, OK, MODE],
    ["InputPullUpDown", input(4, Digital.InputPullUpDown), 0, 0, MODE],
    ["a pull-up on 16", input(16, Digital.InputPullUp), 1, 1, 0],
    ["a pull-up on 35", input(35, Digital.InputPullUp), 1, 0, "Error: in use"],
    ["Digital instanceof DigitalBank", () => new Digital({ pin: 4, mode: 0 }) instanceof DigitalBank, true, true, true],
    ["five PWMs", several(5, (i) => new PWM({ pin: 12 + i })), OK, "Error: no ledc channel", OK],
    ["two PWM rates", several(2, (i) => new PWM({ pin: 12 + i, hz: 100 + i })),
      OK, OK, "RangeError: different hz already set by open pwm"],
    ["slow PWM", () => new PWM({ pin: 4, hz: 50, resolution: 8 }).resolution,
      8, "RangeError: invalid combination of hz and resolution", 10],
    ["too much PWM", ok(() => new PWM({ pin: 4 }).write(1024)), "RangeError: invalid value", "RangeError: invalid value", OK],
    ["SPI without a port", ok(() => new SPI(SPI_BUS)), OK, "Error: invalid port", OK],
    ["two PulseWidths", several(2, (i) => new PulseWidth({ pin: 4 + i, edges: 1 })),
      OK, "Error: no capture timer", "Error: no hardware"],
    ["Timer.delay()", ok(() => Timer.delay()), OK, INDEX, INDEX],
    ["Timer.repeat(f)", ok(() => Timer.repeat(() => {})), OK, INDEX, INDEX],
    ["Time.delta()", ok(() => Time.delta()), OK, INDEX, INDEX],
    ["device.I2C.default", () => device.I2C?.default.data, 21, undefined, 5],
    ["PulseCount in device.io", () => "PulseCount" in device.io, true, true, false],
  ])("%s", (_name, call, ...expected) => {
    const outcomes = ["none", "esp32", "esp8266"].map((target) => {
      emptyBoard(target).devices.i2c(0x48).connectRegisters({ 0: [42] });
      return outcomeOf(call);
    });
    expect(outcomes).toEqual(expected);
  });
});

// prettier-ignore
test.each([
  ["esp32/esp32c3", output(21), OK],
  ["esp32/esp32c3", output(22), "Error: invalid pin"],
  ["esp32/esp32c3", output(34), "Error: invalid pin"],
  ["esp32/esp32c3", () => device.io.PWM, undefined],
  ["esp32/esp32c3", several(3, (pin) => new PWM({ pin })), "Error: can't configure"],
  ["esp32/esp32c3", ok(() => new PulseCount({ signal: 1, control: 2 })), "Error: no hardware"],
  ["esp32/esp32c3", ok(() => new Analog({ pin: 5 })), "RangeError: not analog pin"],
  ["esp32/esp32c3", ok(() => new Serial({ baud: 9600, port: 2, receive: 4 })), "RangeError: invalid port"],
  ["esp32/esp32c3", ok(() => new I2C({ ...BUS, ...device.I2C.default })), OK],
  ["esp32/esp32c3", several(2, (i) => new I2C({ ...BUS, address: i, ...(i && { port: 0 }) })), "Error: can't create bus"],
  ["esp32/esp32s2", () => new Analog({ pin: 1 }).resolution, 13],
  ["esp32/esp32s2", output(46), "RangeError: input only"],
  ["esp32/esp32s3", output(48), OK],
  ["esp32/esp32s3", ok(() => new PWM({ pin: 1, hz: 50, resolution: 16 })), "RangeError: invalid resolution"],
  ["esp32/esp32h2", () => device.network, undefined],
  ["esp32/m5stack_core2", () => device.I2C.internal.data, 21],
  ["esp32/oddwires", () => device.io, "ReferenceError: The SDK has no provider for esp32/oddwires, so no `device`. Use another target."],
])("%s, case %#", (target, call, expected) => {
  emptyBoard(target);
  expect(outcomeOf(call)).toEqual(expected);
});

test.each([
  ["esp32", { pin: 24 }, "the esp32 has no pin 24. Its pins are 0 to 23, 25 to 27 and 32 to 39."],
  ["esp32", { pin: 36, pull: "up" }, "no pull resistors"],
  ["esp32", { pin: 9 }, "belongs to the flash"],
  ["esp32/esp32c3", { pin: 14 }, "belongs to the flash"],
  ["esp8266", { pin: 16 }, "only pins 0 to 5 and 12 to 15"],
  ["esp8266", { pin: 4, pull: "down" }, "no pull-down"],
])("%s refuses an interrupt with %j, which no target accepts", (target, options, words) => {
  emptyBoard(target);
  expect(() => new Interrupt(options, () => {})).toThrow(words);
  new Interrupt({ pin: 5, pull: "up" }, () => {});
  emptyBoard();
  new Interrupt(options, () => {});
});

test("a call that a board accepts and then crashes on fails the run", async () => {
  const simulation = emptyBoard("esp32");
  output(6)();
  await expect(simulation.runFor(1)).rejects.toThrow("Pin 6 is wired to the esp32's flash");
  new SPI({ ...SPI_BUS, port: 0 });
  await expect(simulation.runFor(1)).rejects.toThrow("port 0 belongs to the flash");
});

test("a script's counts are scaled to the target's ADC, and any pin names an ESP8266's", () => {
  emptyBoard("esp8266").devices.analog(0).set(2048, { resolution: 12 });
  expect(new Analog({}).read()).toBe(512);
});

test("Wi-Fi takes an ESP32's second ADC", () => {
  const readings = [{}, { ssid: "Home" }].map((config) => {
    simulate(() => {}, { target: "esp32", config, devices: (devices) => devices.network.accessPoint("Home") });
    return [new Analog({ pin: 4 }).read(), new Analog({ pin: 32 }).read()];
  });
  expect(readings).toEqual([
    [0, 0],
    [undefined, 0],
  ]);
});

test("with a target, Serial's read(count) returns that many, as a board does, and says so", async () => {
  const simulation = emptyBoard("esp8266");
  const serial = new Serial({ baud: 9600 });
  simulation.devices.serial(0).send([7]);
  await simulation.runFor(5);
  expect(bytes(serial.read(3))).toEqual([7, 0, 0]);
  expect(simulation.devices.notes.join()).toContain("more than had arrived");
});

test("every board's default I2C bus opens, but for two that name a controller which the chip lacks", () => {
  const names = [
    ...[...ESP32_BOARDS.keys()].map((each) => `esp32/${each}`),
    ...[...ESP8266_BOARDS.keys()].map((each) => `esp8266/${each}`),
  ];
  const refused = names.filter((name) => {
    emptyBoard(name);
    const open = ok(() => new I2C({ ...device.I2C.default, hz: 1, address: 1 }));
    return describeTarget(name).device.I2C && outcomeOf(open) !== OK;
  });
  expect(refused).toEqual(["esp32/qtpyc3", "esp32/qtpyc3_ili9341"]);
});

test("`device` cannot be changed", () => {
  emptyBoard("esp8266");
  expect(() => (device.pin = {})).toThrow(TypeError);
  expect(() => (device.I2C.default.data = 1)).toThrow(TypeError);
  expect(Object.keys(device)).toEqual(["io", "I2C", "Serial", "SPI", "pin", "network"]);
});

test.each([
  [{ target: "esp33" }, 'There is no target "esp33" to simulate. The choices are esp32, '],
  [{ target: "esp32/nope" }, "The boards of esp32 are c3_32s_kit, "],
  [{ target: 32 }, "target must be a string"],
  [{ config: "a=1" }, "config must be an object"],
])("simulate() refuses %j", (options, words) => {
  expect(() => simulate(() => {}, options)).toThrow(words);
});

describe("a project's default", () => {
  const targetIn = (settings, asked?) => {
    const folder = folderWith({ "package.json": settings, "src/main.ts": "" });
    return chooseTarget(asked, join(folder, "src/main.ts"))?.name;
  };
  const C3 = { "xs-rtos": { target: "esp32/esp32c3" } };

  test("comes from the nearest package.json, unless another is asked for", () => {
    expect([targetIn(C3), targetIn(C3, "esp8266"), targetIn(C3, "none")]).toEqual([
      "esp32/esp32c3",
      "esp8266",
      undefined,
    ]);
    expect(targetIn(`\uFEFF${JSON.stringify(C3)}`)).toBe("esp32/esp32c3");
    expect(targetIn(Buffer.from(JSON.stringify({ author: "Zoë", ...C3 }), "latin1"))).toBe("esp32/esp32c3");
    expect(targetIn("")).toBeUndefined();
    expect([targetIn({}), targetIn({ "xs-rtos": { target: "pico" } })]).toEqual([undefined, undefined]);
  });

  test.each([
    ['{"xs-rtos":', /package\.json cannot be read/],
    [{ "xs-rtos": "esp32" }, /package\.json: write the default target as/],
    [{ "xs-rtos": { target: "esp33" } }, /package\.json: There is no target "esp33"/],
  ])("%j is refused", (settings, message) => {
    expect(() => targetIn(settings)).toThrow(message);
  });
});

test("a Worker, which inherits the C3's first sizes, starts in no more memory than with the SDK's", () => {
  const { stack, heap, chunk } = describeTarget("esp32/esp32c3").creation;
  expect((stack + heap.initial) * 16 + chunk.initial).toBeLessThanOrEqual((384 + 512) * 16 + 1536);
});
