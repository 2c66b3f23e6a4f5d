import { expect, test } from "@jest/globals";
import Digital from "embedded:io/digital";
import I2C from "embedded:io/i2c";
import SMBus from "embedded:io/smbus";
import { simulate } from "xs-rtos/simulator";

const OPTIONS = { data: 21, clock: 22, hz: 100_000, address: 0x48 };
const bytes = (buffer) => [...new Uint8Array(buffer)];

function setUp(options = {}) {
  const simulation = simulate(() => {});
  const target = simulation.devices.i2c(0x48);
  const registers = target.connectRegisters({ 0: [0x19, 0x80], 1: [0x60, 0xa0], 9: (time) => [Math.floor(time)] });
  return { simulation, target, registers, i2c: new SMBus({ ...OPTIONS, ...options }) };
}

test("read returns a new buffer for a count, and the count for a buffer", () => {
  const { i2c } = setUp();
  const into = new Uint8Array(4);
  expect(bytes(i2c.read(2))).toEqual([0x19, 0x80]);
  expect(i2c.read(into.subarray(1))).toBe(3);
  expect([...into]).toEqual([0, 0x19, 0x80, 0x60]);
  expect(() => i2c.write([1])).toThrow(TypeError);
  expect(() => i2c.write(new Uint16Array(1))).toThrow(TypeError);
});

test("SMBus reads and writes registers in either byte order", () => {
  const { i2c, registers } = setUp();
  expect([i2c.readUint16(0, true), i2c.readUint16(0), i2c.readUint8(1)]).toEqual([0x1980, 0x8019, 0x60]);
  i2c.writeUint16(1, 0x1234, true);
  i2c.writeUint16(0, 0x1234);
  i2c.writeBuffer(4, Uint8Array.of(7, 8));
  i2c.writeUint8(9, 99);
  expect(registers).toMatchObject({ 0: [0x34, 0x12], 1: [0x12, 0x34], 4: [7], 5: [8] });
  expect(bytes(i2c.readBuffer(4, 3))).toEqual([7, 8, 0]);
  i2c.sendByte(9);
  expect(i2c.receiveByte()).toBe(3);
});

test("a transfer takes nine clocks a byte and two more, and is recorded", () => {
  const { i2c, simulation, target } = setUp();
  i2c.write(Uint8Array.of(1));
  i2c.writeRead(Uint8Array.of(0), 2);
  expect(simulation.now).toBe(0.67);
  expect(target.transfers).toEqual([
    { time: 0, written: [1], read: [], outcome: "ok" },
    { time: 0.2, written: [0], read: [0x19, 0x80], outcome: "ok" },
  ]);
});

test("a NACK fails so many transfers, and changes nothing", () => {
  const { i2c, target, registers } = setUp();
  target.nack(2);
  expect(() => i2c.write(Uint8Array.of(0, 0, 0))).toThrow("write failed: i2c(0x48) did not acknowledge");
  expect(() => i2c.read(1)).toThrow("read failed");
  expect(i2c.readUint8(0)).toBe(0x19);
  expect(registers[0]).toEqual([0x19, 0x80]);
});

test("a stall delays a transfer, and fails it at the timeout", () => {
  const { i2c, simulation, target } = setUp();
  target.stall(30);
  i2c.read(1);
  expect(simulation.now).toBe(30.2);
  target.stall(Infinity);
  expect(() => i2c.read(1)).toThrow("timeout of 400 ms");
  expect(simulation.now).toBe(430.2);
  i2c.read(1);
  expect(target.transfers.map(({ outcome }) => outcome)).toEqual(["ok", "timeout", "ok"]);
});

test("an endless stall with no timeout fails the run, since the board would hang", async () => {
  const { i2c, simulation, target } = setUp({ timeout: -1 });
  target.stall(Infinity);
  expect(() => i2c.read(1)).toThrow("read failed");
  await expect(simulation.runFor(1)).rejects.toThrow("a board would hang");
});

test("an empty write probes the address, and a chip keeps its state while disconnected", () => {
  const { i2c, target } = setUp();
  i2c.writeUint8(3, 42);
  target.disconnect();
  expect(i2c.write(new ArrayBuffer(0))).toBe(1);
  expect(() => i2c.readUint8(3)).toThrow("writeRead failed: i2c(0x48) is disconnected");
  target.connect();
  expect([i2c.write(new ArrayBuffer(0)), i2c.readUint8(3)]).toEqual([undefined, 42]);
});

test("an unscripted address says how to script it", () => {
  setUp();
  expect(() => new I2C({ ...OPTIONS, address: 0x20 }).read(1)).toThrow(
    /Nothing is connected at i2c\(0x20\).*--devices/,
  );
});

test("two buses can have different chips at one address, and a short answer is padded", () => {
  const { i2c, simulation } = setUp();
  simulation.devices.i2c(0x48, { data: 4 }).connect({ read: () => [5] });
  expect(bytes(new I2C({ ...OPTIONS, data: 4, clock: 5 }).read(2))).toEqual([5, 0xff]);
  expect(i2c.readUint8(0)).toBe(0x19);
});

test("instances share a bus's pins until the last closes, but not an address", () => {
  const { i2c } = setUp();
  const other = new I2C({ ...OPTIONS, address: 0x49 });
  const takePin = () => new Digital({ pin: 21, mode: Digital.InputPullUp });
  expect(() => new I2C(OPTIONS)).toThrow("duplicate address");
  expect(() => new I2C({ ...OPTIONS, clock: 23 })).toThrow("inUse");
  i2c.close();
  expect(takePin).toThrow("in use");
  other.close();
  expect(takePin().read()).toBe(1);
});

test.each([
  [{ data: 21, clock: 22, hz: 1 }, "address required"],
  [{ ...OPTIONS, address: 128 }, "invalid address"],
  [{ ...OPTIONS, hz: undefined }, "invalid hz"],
  [{ ...OPTIONS, timeout: -2 }, "invalid timeout"],
  [{ ...OPTIONS, format: "number" }, "invalid format"],
])("%j is refused with %j", (options, words) => {
  simulate(() => {});
  expect(() => new I2C(options)).toThrow(
    expect.objectContaining({ name: "RangeError", message: expect.stringContaining(words) }),
  );
});
