import { describe, expect, jest, test } from "@jest/globals";
import Time from "time";
import { delay, log, spawn } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { withoutNativeSyntax } from "../../../hosts/compile/native-syntax.js";
import { factsOf } from "../../../hosts/project/facts.js";
import { liveConfig } from "../../../hosts/world/modules/config.js";
import CRC8, { CRC16 } from "../../../hosts/world/modules/crc.js";
import * as natives from "../../../hosts/world/modules/natives.js";
import { bytes, emptyBoard } from "./set-up.js";

/** What `call` returns to firmware. */
function inFirmware(call, options = {}) {
  let result;
  simulate(() => void (result = call()), options);
  return result;
}

describe("Date", () => {
  test("follows the virtual clock in tasks and promise jobs, and the computer's in the test", async () => {
    const real = () => Math.abs(Date.now() - (performance.timeOrigin + performance.now()));
    const simulation = simulate(
      () =>
        spawn({ name: "clock", priority: 1 }, function* () {
          yield* delay(86_400_000);
          log(new Date().toISOString());
          Time.set(1e9);
          yield* delay(500);
          void Promise.resolve().then(() => log(Date.now()));
        }),
      { devices: ({ clock }) => clock.set(new Date("2030-02-28T12:00:00Z")) },
    );
    expect(real()).toBeLessThan(60_000);
    await simulation.runFor(1e8);
    expect(real()).toBeLessThan(60_000);
    expect(simulation.logs).toEqual(["2030-03-01T12:00:00.000Z", "1000000000500"]);
  });

  test.each([
    ["none", "Thu Jan 01 2026 00:00:00 GMT+0000"],
    ["esp32", "Thu Jan 01 1970 00:00:00 GMT+0000"],
    ["esp8266", "Sun Dec 17 1995 10:24:59 GMT+0000"],
  ])("with the target %s it starts at %s", (target, text) => {
    expect(inFirmware(() => Date(), { target })).toBe(text);
  });

  test("local time is the chip's zone", () => {
    const seen = inFirmware(() => {
      Time.timezone = -4.5 * 3600;
      Time.dst = 3600;
      const date = new Date(2024, 0, 1, 22);
      const same = ["2024-01-01T22:00", "Jan 1, 2024 22:00", "2024-01-02T01:30Z", "2024-01-02T02:30+01:00"];
      const before = [date.toISOString(), String(date), date.getDay(), date.getTimezoneOffset()];
      const gaps = same.map((text) => new Date(text) - date);
      date.setHours(0, 0);
      return [...before, gaps, date.toISOString(), Date.parse("2024-01-01") % 86_400_000];
    });
    expect(seen).toEqual([
      "2024-01-02T01:30:00.000Z",
      "Mon Jan 01 2024 22:00:00 GMT-0330",
      1,
      210,
      [0, 0, 0, 0],
      "2024-01-01T03:30:00.000Z",
      0,
    ]);
  });

  test("is still Date to jest, to subclasses and to fake timers", () => {
    class Stamp extends Date {}
    expect(inFirmware(() => new Date())).toStrictEqual(new Date("2026-01-01"));
    expect(inFirmware(() => new Stamp())).toBeInstanceOf(Stamp);
    jest.useFakeTimers({ now: 5 });
    const faked = Date.now();
    jest.useRealTimers();
    expect([faked, inFirmware(() => Date.now(), { target: "esp32" })]).toEqual([5, 0]);
  });
});

describe("XS's extensions", () => {
  test("integer math", () => {
    expect([Math.idiv(-7.9, 2), Math.irem(-7, 2), Math.imod(-7, 2), Math.mod(-7.5, 2)]).toEqual([-3, -1, 1, 0.5]);
    expect([Math.idiv(1, 0), Math.idiv(-(2 ** 31), -1), Math.idiv(-1, 2)]).toEqual([NaN, -(2 ** 31), 0]);
    expect(Math.imuldiv(2 ** 31 - 1, 2 ** 31 - 3, 2 ** 31 - 1)).toBe(2 ** 31 - 3);
    const drawn = (...bounds) => [...new Set(Array.from({ length: 200 }, () => Math.irandom(...bounds)))].sort();
    expect([drawn(2), drawn(5, 7), drawn(7, 5)]).toEqual([
      [0, 1],
      [5, 6],
      [6, 7],
    ]);
  });

  test("buffers, strings and big integers", () => {
    const text = ArrayBuffer.fromString("é\0").concat(ArrayBuffer.fromString("ab"));
    expect(text).toBeInstanceOf(ArrayBuffer);
    expect([bytes(text), String.fromArrayBuffer(text, 3, 1)]).toEqual([[0xc3, 0xa9, 0, 97, 98], "a"]);
    expect(() => String.fromArrayBuffer(text, 1)).toThrow("invalid UTF-8");
    // XS lets an overlong form in, and half of a pair either way.
    expect(String.fromArrayBuffer(Uint8Array.of(0xc1, 0x81, 0xed, 0xa0, 0xbd).buffer)).toBe("A\ud83d");
    expect(bytes(ArrayBuffer.fromString("\ud83d😀"))).toEqual([0xed, 0xa0, 0xbd, 0xf0, 0x9f, 0x98, 0x80]);
    expect(() => String.fromArrayBuffer(new Uint8Array(1))).toThrow("not an ArrayBuffer");
    expect(bytes(ArrayBuffer.fromBigInt(0x102n, 3))).toEqual([0, 1, 2]);
    const signed = ArrayBuffer.fromBigInt(-0x102n, 0, true, true);
    expect([bytes(signed), BigInt.fromArrayBuffer(signed, true, true), BigInt.bitLength(-256n)]).toEqual([
      [1, 2, 1],
      -0x102n,
      9,
    ]);
  });

  test("deep freezing, and parsing only some keys", () => {
    const make = () => ({ inner: { bytes: new Uint8Array(1), list: [] }, none: null });
    expect(Object.isFrozen(Object.freeze(make(), true).inner.list)).toBe(true);
    expect(Object.isFrozen([make(), make()].map(Object.freeze)[1].inner)).toBe(false);
    expect(JSON.parse('{"a":[{"a":1,"b":2}],"b":3}', ["a"])).toEqual({ a: [{ a: 1 }] });
    expect(JSON.parse("[1]", (_key, value) => (value === 1 ? 2 : value))).toEqual([2]);
  });
});

test("the standard built-ins that XS has and Node 20 lacks", async () => {
  const odd = (value) => value % 2;
  expect([Uint8Array.fromHex("cafe").toBase64(), Uint8Array.fromBase64("yv4=").toHex()]).toEqual(["yv4=", "cafe"]);
  expect([
    ...new Set([1, 2])
      .union(new Set([3]))
      .values()
      .filter(odd),
  ]).toEqual([1, 3]);
  expect(Iterator.from([1, 2, 3]).drop(1).toArray()).toEqual([2, 3]);
  expect([Object.groupBy([1, 2, 3], odd)[1], new Map().getOrInsert("a", 4)]).toEqual([[1, 3], 4]);
  const buffer = new ArrayBuffer(2);
  expect([buffer.transfer(3).byteLength, buffer.detached]).toEqual([3, true]);
  const { promise, resolve } = Promise.withResolvers();
  resolve(5);
  expect(await Array.fromAsync([promise])).toEqual([5]);
  const owners = [Array, DataView.prototype, Error, Map, Map.prototype, Math, Promise, RegExp, Set.prototype];
  for (const owner of [...owners, Uint8Array.prototype, WeakMap.prototype, Iterator.prototype]) {
    const lazy = Object.entries(Object.getOwnPropertyDescriptors(owner)).filter(([, { get, set }]) => get && set);
    for (const [name] of lazy.filter(([each]) => !/^[$a-z]*[$]|^(input|last|left|right)/.test(each)))
      expect([name, typeof owner[name]]).toEqual([name, "function"]);
  }
});

test("crc gives the check values of the catalogue of CRCs, also in pieces", () => {
  const digits = ArrayBuffer.fromString("123456789");
  const crcs = [
    new CRC8(0x07),
    new CRC8(0x31, 0, true, true),
    new CRC16(0x1021, 0xffff),
    new CRC16(0x1021, 0xffff, true, true, 0xffff),
  ];
  expect(crcs.map((crc) => crc.checksum(digits))).toEqual([0xf4, 0xa1, 0x29b1, 0x906e]);
  crcs[0].reset().checksum(new Uint8Array(digits, 0, 4));
  expect(crcs[0].checksum(new DataView(digits, 4))).toBe(0xf4);
});

test("System has timers, and a restart boots the chip again", async () => {
  const simulation = emptyBoard();
  const times = [];
  const interval = System.setInterval(() => times.push(Time.ticks), 10);
  System.setTimeout(() => System.clearInterval(interval), 25);
  System.setTimeout(() => System.restart(), 50);
  await simulation.runFor(1000);
  expect({ times, boots: simulation.devices.power.boots }).toEqual({ times: [10, 20], boots: 2 });
});

test("a module's config shows each simulation's settings over the manifest's", () => {
  const config = liveConfig({ period: 10, name: "shed" });
  expect(inFirmware(() => ({ ...config }), { config: { period: 5 } })).toEqual({ period: 5, name: "shed" });
  expect(inFirmware(() => config.period)).toBe(10);
  expect(() => (config.period = 1)).toThrow(TypeError);
  expect(Object.freeze(config, true).name).toBe("shed");
});

describe("drivers with a half in C", () => {
  const DRIVER = [
    'class Base @ "xs_gone" { constructor() @ "xs_new"; }',
    '// old() @ "xs_comment";',
    "const text = 'f() @ \"xs_string\"';",
    'class Chip extends Base { #sum(a, b) @\n"xs_sum"; sum() { return this.#sum(1, 2); } }',
    "return [new Chip().sum(), text];",
  ].join("\n");

  test("XS's marks become calls of the stand-ins, on the same lines", () => {
    const facts = factsOf("driver.js", DRIVER);
    expect(facts.natives).toEqual(["xs_gone", "xs_new", "xs_sum"]);
    const plain = withoutNativeSyntax(facts);
    expect(plain.split("\n")).toHaveLength(6);
    const run = new Function("$natives", plain.replace(/^import .*?";/, ""));
    const functions = { xs_new() {}, xs_sum: (a, b) => a + b };
    expect(run({ native: (name) => functions[name] })).toEqual([3, 'f() @ "xs_string"']);
    expect(() => run(natives)).toThrow(/"xs_new" is written in C.*"standIns"/);
  });

  test("a module that binds to C by calls loads, and asks for a stand-in when it is used", () => {
    class Hall extends Native("xs_hall_destructor") {
      read() {
        return native("xs_hall_read").call(this);
      }
    }
    expect(() => new Hall().read()).toThrow(/"xs_hall_read" is written in C.*"standIns"/);
  });

  test("the BMP280's stand-in gives the data sheet's example", () => {
    const chip = {};
    const pressure = [36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000].map((value, i) => [`P${i + 1}`, value]);
    natives.xs_bmp280_setCalibration.call(chip, { T1: 27504, T2: 26435, T3: -1000, ...Object.fromEntries(pressure) });
    expect(natives.xs_bmp280_calculate.call(chip, 519888 << 4, 415148 << 4)).toEqual({
      temperature: 25.08,
      pressure: expect.closeTo(100653.27, 1),
    });
  });
});
