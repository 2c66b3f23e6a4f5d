import { describe, expect, test } from "@jest/globals";
import { explore, simulate } from "xs-rtos/simulator";
import { BACKLOG_LENGTH } from "./backlog.js";
import main, { type Batch, BATCH_LENGTH, MAX_PAUSE, PERIOD, UPLOAD_TIMEOUT } from "./main.js";
import { CONVERSION_TIME, STEPS_PER_DEGREE } from "./tmp102.js";
import { DAY, HOUR, install, MINUTE } from "./world.js";

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => from + index);

/** Boots the node, and keeps the books from outside the chip: at the sensor and at the broker. */
function boot(target = "esp8266/nodemcu") {
  /** What the sensor has measured, which differs each time. A reading's number is its place here. */
  const taken: { time: number; celsius: number }[] = [];
  const batches: (Batch & { time: number })[] = [];
  /** Each fault happens once, at the next conversion or the next message. */
  const faults: { inSample?: () => void; inPublish?: () => void } = {};
  const strike = (when: keyof typeof faults) => {
    const fault = faults[when];
    faults[when] = undefined;
    fault?.();
    return fault !== undefined;
  };
  let conversions = 0;
  function measure(time: number) {
    const celsius = ((conversions++ % 4000) - 2000) / STEPS_PER_DEGREE;
    if (!strike("inSample")) taken.push({ time, celsius });
    return celsius;
  }

  let parts!: ReturnType<typeof install>;
  const simulation = simulate(main, {
    target,
    battery: 2000,
    currents: { board: 0.02 },
    devices: (all) => void (parts = install(all, measure)),
  });
  const { devices } = simulation;
  parts.broker.onMessage = ({ time, text }) => {
    batches.push({ ...JSON.parse(text), time });
    strike("inPublish");
  };
  const resetInSample = () => {
    faults.inSample = () => devices.at(devices.now + CONVERSION_TIME / 2, () => devices.power.reset());
  };
  /** Each reading that the broker has had, repeats included. */
  const received = () =>
    batches.flatMap(({ first, celsius }) => celsius.map((value, index) => ({ number: first + index, value })));
  const delivered = () => [...new Set(received().map(({ number }) => number))];
  return { simulation, devices, ...parts, taken, batches, faults, resetInSample, received, delivered };
}

test("a month of outages, resets and a power cut leaves every reading delivered, waiting or counted as lost", async () => {
  const node = boot();
  const { simulation, devices, accessPoint, broker, taken, batches, faults } = node;
  const { power, network } = devices;
  const outage = (day: number, hours: number, begin: () => void, end: () => void) => {
    devices.at(day * DAY, begin);
    devices.at(day * DAY + hours * HOUR, end);
  };
  const whileAway = (part: { disconnect(): void; connect(): void }) =>
    [() => part.disconnect(), () => part.connect()] as const;
  outage(1, 3, ...whileAway(network.dns));
  outage(3, 5, ...whileAway(network));
  outage(5, 6, ...whileAway(broker));
  outage(8, 48, ...whileAway(accessPoint));
  for (const day of range(0, 29)) {
    devices.at(day * DAY + 13 * HOUR, node.resetInSample);
    devices.at(day * DAY + 15 * HOUR + MINUTE, () => power.reset({ cause: "watchdog" }));
  }
  const PUBLISH_FAULTS = [() => power.reset({ cause: "brownout" }), () => broker.abandon(), () => accessPoint.drop()];
  for (const day of range(12, 18)) devices.at(day * DAY, () => (faults.inPublish = PUBLISH_FAULTS[day % 3]));

  // The power fails while the broker is down, so that the backlog is long.
  const cutAt = 20 * DAY + 4 * HOUR + MINUTE;
  devices.at(20 * DAY, () => broker.stop());
  simulation.cutPower(2 * HOUR, cutAt);
  devices.at(cutAt + HOUR, () => broker.start());
  devices.at(30 * DAY - 4 * HOUR, () => broker.stop());
  await simulation.runFor(30 * DAY - MINUTE);

  const takenBy = (time: number) => taken.filter((reading) => reading.time < time).length;
  const sentBy = (time: number) => {
    const { first, celsius } = batches.findLast((batch) => batch.time < time)!;
    return first + celsius.length;
  };
  const backAt = batches.find(({ time }) => time > 10 * DAY)!.time;
  const overflowed = range(sentBy(8 * DAY), takenBy(backAt) - BACKLOG_LENGTH);
  const cutOff = range(sentBy(cutAt), takenBy(cutAt));
  const lost = [...overflowed, ...cutOff];
  const waiting = range(sentBy(Infinity), taken.length);
  expect(Math.min(overflowed.length, cutOff.length, waiting.length)).toBeGreaterThanOrEqual((4 * HOUR) / PERIOD);

  // One reading for each period that had power, and one as it came back. Each is in exactly one of the three lists.
  expect(taken).toHaveLength((30 * DAY - 2 * HOUR) / PERIOD + 1);
  expect([...node.delivered(), ...lost, ...waiting].sort((a, b) => a - b)).toEqual(range(0, taken.length));
  expect(batches.at(-1)!.lost).toBe(lost.length);

  // The waiting readings really were in the backlog.
  broker.start();
  await simulation.runFor((MAX_PAUSE + 1) * PERIOD);
  expect(node.delivered()).toEqual(expect.arrayContaining(waiting));
  expect(batches.at(-1)!.lost).toBe(lost.length);
  expect(node.received().filter(({ number, value }) => value !== taken[number].celsius)).toEqual([]);
  const misdated = batches.filter(({ time, first, age }) => Math.abs(time - age * PERIOD - taken[first].time) > MINUTE);
  expect(misdated).toEqual([]);
  expect(node.received().length - node.delivered().length).toBe(6 * BATCH_LENGTH);
  expect(simulation.warnings).toEqual([]);
});

test("readings keep to the schedule, however long an upload takes and whenever a reset comes", async () => {
  const { simulation, accessPoint, taken, resetInSample } = boot("esp32/esp32c3");
  accessPoint.set({ joinTime: 15_000 });
  simulation.at(HOUR - MINUTE, resetInSample);
  simulation.reset(2 * HOUR + MINUTE);
  await simulation.runFor(6 * HOUR - MINUTE);
  expect(taken.map(({ time }) => Math.floor(time / 1000))).toEqual(range(0, 72).map((n) => (n * PERIOD) / 1000));
});

describe("back-off", () => {
  const PAUSES = [1, 2, 4, 8, 16, MAX_PAUSE, MAX_PAUSE];
  const pausesOf = (times: number[]) => times.slice(1).map((time, index) => Math.round((time - times[index]) / PERIOD));

  test.each(["is refused", "browns out the chip"])(
    "an attempt that %s doubles the pause, up to two hours",
    async (how) => {
      const { simulation, devices, broker, batches } = boot();
      const attempts: number[] = [];
      broker.onLogin = () => {
        if (attempts.push(devices.now) > PAUSES.length) return true;
        if (how !== "is refused") devices.power.reset({ cause: "brownout" });
        return false;
      };
      await simulation.runUntil(() => attempts.length === PAUSES.length + 2, DAY);
      expect(pausesOf(attempts)).toEqual([...PAUSES, BATCH_LENGTH]);
      expect(batches.at(-1)!.lost).toBe(0);
    },
  );

  test("a join that never ends keeps the radio on only until the timeout", async () => {
    const { simulation, accessPoint } = boot();
    accessPoint.set({ joinTime: Infinity });
    await simulation.runFor(BATCH_LENGTH * PERIOD - MINUTE);
    expect(simulation.energy.radioTimes.joining).toBeCloseTo(UPLOAD_TIMEOUT, -2);
  });
});

test("a sensor that does not answer gives null, and flash that fails costs no reading", async () => {
  const { simulation, devices, sensor, batches } = boot();
  devices.at(MINUTE, () => sensor.nack());
  devices.at(MINUTE, () => devices.storage.fail(3));
  await simulation.runFor(HOUR);
  expect(batches[0].celsius.map((value) => value === null)).toEqual(range(0, BATCH_LENGTH).map((n) => n === 1));
});

test("a power cut before the acknowledgement counts a batch as lost, though the broker has it", async () => {
  const { simulation, devices, batches, faults, delivered } = boot();
  faults.inPublish = () => devices.power.cut(MINUTE);
  await simulation.runUntil(() => batches.length === 2, DAY);
  expect(delivered()).toEqual(range(0, 2 * BATCH_LENGTH));
  expect(batches[1].lost).toBe(BATCH_LENGTH);
});

test("no power cut in a save has a number used twice", () =>
  explore(
    async () => {
      const { simulation, received } = boot("esp32/esp32c3");
      await simulation.runFor(2.5 * HOUR);
      const values = new Map(received().map(({ number, value }) => [number, value]));
      expect(received().filter(({ number, value }) => values.get(number) !== value)).toEqual([]);
    },
    { inject: ["power-cut"], runs: 25 },
  ));

test("by the estimate, 2,000 mAh last an ESP32-C3 for 18 months, if its board draws 0.02 mA", async () => {
  const { simulation } = boot("esp32/esp32c3");
  await simulation.runFor(DAY);
  expect(simulation.energy.batteryLife).toBeGreaterThan(1.5 * 365);
});
