import { expect, test } from "@jest/globals";
import Digital from "embedded:io/digital";
import I2C from "embedded:io/i2c";
import provided from "embedded:provider/builtin";
import Time from "time";
import Timer from "timer";
import { Semaphore, spawn } from "xs-rtos";
import { explore, simulate } from "xs-rtos/simulator";

const openI2C = () => new device.io.I2C({ ...device.I2C.default, hz: 400_000, address: 0x48 });

test("the device global is the provider's", () => {
  simulate(() => {});
  expect({ ...device }).toEqual({ ...provided, network: device.network });
  expect(provided).not.toHaveProperty("network");
  expect(device.I2C.default.io).toBe(I2C);
});

test("trace writes whole lines to the log, and the rest when the run pauses", async () => {
  const simulation = simulate(() => (trace("a", 1), trace("b\nc\n"), trace("d")));
  expect(simulation.logs).toEqual(["a1b", "c"]);
  await simulation.runFor(1);
  expect(simulation.logs).toEqual(["a1b", "c", "d"]);
});

test("a test hears once of each device that has no script, also when a condition times out", async () => {
  const simulation = simulate(() => {});
  expect(simulation.devices.notes).toEqual([]);
  const door = new Digital({ pin: 4, mode: Digital.Input });
  await expect(simulation.runUntil(() => door.read(), 10)).rejects.toThrow("\nPin 4 floats, and is taken as low.");
  door.read();
  expect(simulation.devices.notes).toEqual([expect.stringContaining("Pin 4 floats")]);
});

test("nothing of one simulation is left in the next", async () => {
  const initial = { 0: [1] };
  let fired = 0;
  const first = simulate(() => {}, { devices: (devices) => devices.i2c(0x48).connectRegisters(initial) });
  const i2c = openI2C();
  i2c.write(Uint8Array.of(0, 2));
  new Digital({ pin: 2, mode: Digital.Output }).write(1);
  Timer.repeat(() => fired++, 1);
  Time.timezone = 3600;

  const second = simulate(() => {});
  await second.runFor(10);
  expect([fired, Time.timezone, second.devices.pin(2).level, initial]).toEqual([0, 0, undefined, { 0: [1] }]);
  expect(() => openI2C().read(1)).toThrow("Nothing is connected");
  expect(() => i2c.read(1)).toThrow("a simulation that has ended");
  expect(() => first.devices.pin(2).set(1)).toThrow("a simulation that has ended");
  second.dispose();
  expect(openI2C).toThrow("Call it from main() or later");
});

test("records keep the latest 1,000 entries", async () => {
  const simulation = simulate(() => {});
  const { devices } = simulation;
  devices.i2c(0x48).connect();
  const i2c = openI2C();
  const serial = new device.io.Serial({ ...device.Serial.default, baud: 1_000_000, format: "number" });
  for (let index = 0; index < 1500; index++) {
    i2c.write(Uint8Array.of(index >> 8, index));
    serial.write(index);
    devices.pin(0).set(index & 1);
  }
  await simulation.runFor(1);
  const records = [devices.i2c(0x48).transfers, devices.serial(1).received, devices.pin(0).changes];
  expect(records.map(({ length }) => length)).toEqual([1000, 1000, 1000]);
  expect(records[0].at(-1).written).toEqual([1499 >> 8, 1499 & 0xff]);
});

test("a script's error fails the run, even if the firmware catches every error", async () => {
  const simulation = simulate(() => {});
  simulation.devices.i2c(0x48).connect({ read: () => [256] });
  simulation.devices.at(5, () => {
    throw new Error("oops");
  });
  openI2C().read(1);
  await expect(simulation.runFor(10)).rejects.toThrow(/a device script failed: .*an array of bytes/);
  await expect(simulation.runFor(10)).rejects.toThrow("a device script failed: oops");
});

test.each([
  [(devices) => devices.pin(256), "the pin must be"],
  [(devices) => devices.pin(0).set(true), "the level must be"],
  [(devices) => devices.pin(0).set(0, { bounce: 3 }), "bounces, bounceTime"],
  [(devices) => devices.analog(0).set(NaN), "a number"],
  [(devices) => devices.i2c(0x90), "the address must be"],
  [(devices) => devices.i2c(1).connectRegisters({ 0: 25 }), "register 0 must be an array of bytes"],
  [(devices) => devices.i2c(1).connectRegisters({ temperature: [25] }), "each register's number"],
  [(devices) => devices.i2c(1).nack(-1), "the count must be"],
  [(devices) => devices.serial(0).send(5), "an array of bytes"],
  [(devices) => devices.at(NaN, () => {}), "the time must be"],
])("bad script %# is refused", (script, words) => {
  expect(() => simulate(() => {}, { devices: script })).toThrow(words);
});

test("a task that waits for an open input is not deadlocked", async () => {
  let input;
  const simulation = simulate(() => {
    const pressed = new Semaphore();
    input = new Digital({ pin: 0, mode: Digital.InputPullUp, edge: Digital.Falling, onReadable: () => pressed.give() });
    spawn({ name: "waiter", priority: 1 }, () => pressed.take());
  });
  await simulation.runFor(10);
  expect(simulation).not.toBeDeadlocked();
  input.close();
  expect(simulation).toBeDeadlocked();
});

test("the race finder varies when bytes arrive, but not their order or the line's rate", async () => {
  const message = Array.from({ length: 100 }, (_, index) => index);
  const ends = new Set();
  await explore(
    async () => {
      const got = [];
      const simulation = simulate(
        () =>
          new device.io.Serial({
            ...device.Serial.default,
            baud: 100_000,
            onReadable() {
              got.push(...new Uint8Array(this.read()));
            },
          }),
      );
      simulation.devices.serial(1).send(message);
      await simulation.runUntil(() => got.length === message.length, 30);
      expect(got).toEqual(message);
      ends.add(simulation.now);
    },
    { runs: 20 },
  );
  expect(ends.size).toBeGreaterThan(5);
});
