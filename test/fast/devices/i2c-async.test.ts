import { expect, test } from "@jest/globals";
import I2C from "embedded:io/i2c";
import SMBus from "embedded:io/smbus";
import { bytes, emptyBoard } from "./set-up.js";

const OPTIONS = { data: 21, clock: 22, hz: 100_000, address: 0x48 };

function setUp(target?) {
  const simulation = emptyBoard(target);
  const chip = simulation.devices.i2c(0x48);
  const registers = chip.connectRegisters({ 0: [0x19, 0x80], 1: [0, 0] });
  const results = [];
  const record = (error, value) => results.push(error ? error.message.split(":")[0] : value);
  return { simulation, chip, registers, results, record };
}

test("transfers take the bus in turn, and none of the caller's time", async () => {
  const { simulation, chip, results, record } = setUp();
  const i2c = new I2C.Async(OPTIONS);
  const into = new Uint8Array(2);
  i2c.write(Uint8Array.of(0), false, record);
  i2c.read(into, record);
  i2c.read(1, (_error, buffer) => results.push(bytes(buffer)));
  expect([simulation.now, [...into]]).toEqual([0, [0, 0]]);
  await simulation.runFor(1);
  expect([results, [...into]]).toEqual([
    [undefined, 2, [0x19]],
    [0x19, 0x80],
  ]);
  expect(chip.transfers.map(({ time }) => time)).toEqual([0, 0.2, 0.49].map((time) => expect.closeTo(time)));
  expect(() => i2c.read(256)).toThrow("up to 255 bytes");
});

test("a failure goes to the callback, or to the notes if there is none", async () => {
  const { simulation, chip, results, record } = setUp();
  const i2c = new I2C.Async(OPTIONS);
  chip.nack(2);
  i2c.read(1, record);
  i2c.write(Uint8Array.of(0));
  await simulation.runFor(1);
  expect([results, simulation.devices.notes.join()]).toEqual([["read failed"], expect.stringContaining("no callback")]);
});

test("close fails what has not begun, and has freed the address by its callback", async () => {
  const { simulation, results, record } = setUp();
  const smbus = new SMBus.Async(OPTIONS);
  smbus.readUint8(0, record);
  smbus.readUint8(0, record);
  smbus.close(() => results.push(new SMBus(OPTIONS).readUint8(0)));
  expect(() => smbus.readUint8(0)).toThrow(SyntaxError);
  expect(() => new I2C(OPTIONS)).toThrow("duplicate address");
  await simulation.runFor(2);
  expect(results).toEqual([0x19, "writeRead failed", 0x19]);
});

test("SMBus reads and writes registers", async () => {
  const { simulation, registers, results, record } = setUp();
  const smbus = new SMBus.Async(OPTIONS);
  smbus.writeUint16(1, 0x1234, true);
  smbus.writeUint8(2, 5);
  smbus.writeBuffer(3, Uint8Array.of(6));
  smbus.readUint16(0, record);
  smbus.readUint16(0, true, record);
  smbus.sendByte(2);
  smbus.receiveByte(record);
  await simulation.runFor(5);
  expect(results).toEqual([0x8019, 0x1980, 5]);
  expect(registers).toMatchObject({ 1: [0x12, 0x34], 2: [5], 3: [6] });
});

test("with a target, SMBus has the SDK's faults, and each is noted", async () => {
  const { simulation, results, record } = setUp("esp32");
  const smbus = new SMBus.Async(OPTIONS);
  smbus.readUint16(0, true, record);
  smbus.receiveByte(record);
  smbus.readQuick(record);
  await simulation.runFor(5);
  expect(results).toEqual([0x8019, "read failed"]);
  expect(simulation.devices.notes.join()).toMatch(/ignores bigEndian.*never calls its first argument/);
});
