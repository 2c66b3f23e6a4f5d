import PWM from "embedded:io/pwm";
import WiFi from "wifi";
import { expect, test } from "@jest/globals";
import { configure, deepSleep, delay, Interrupt, keepAwake, log, now, spawn, spend } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

const target = "esp32/esp32c3";

test("the estimate matches a calculation by hand", async () => {
  function main() {
    configure({ lightSleep: true, overrunBudget: Infinity });
    spawn({ name: "sample" }, function* () {
      spend(100);
      const release = keepAwake("warming up");
      yield* delay(400);
      release();
      yield* delay(500);
      deepSleep({ ms: 59_000 });
    });
  }
  const currents = { active: 30, idle: 20, lightSleep: 1, deepSleep: 0.01, board: 0.05 };
  const simulation = simulate(main, { target, currents, battery: 1000, bootTime: 200, pointCost: 0 });
  await simulation.runFor(10 * 60_000 - 0.001);
  const { times, boots, meanCurrent, batteryLife, awake } = simulation.energy;

  expect({ boots, times, awake }).toEqual({
    boots: 10,
    times: {
      active: expect.closeTo(1000),
      idle: 4000,
      lightSleep: 5000,
      deepSleep: expect.closeTo(590_000),
      booting: 0,
      off: 0,
    },
    awake: [
      { reason: "warming up", time: 4000 },
      { reason: 'running task "sample"', time: 1000 },
    ],
  });
  // Each minute takes (200 + 100) × 30 + 400 × 20 + 500 × 1 + 59,000 × 0.01 = 18,090 mA ms, or 0.3015 mA.
  expect(meanCurrent).toBeCloseTo(0.3015 + 0.05, 6);
  expect(batteryLife).toBeCloseTo(118.54, 2);
});

test("light sleep keeps deadlines and pin interrupts", async () => {
  const simulation = simulate(
    () => {
      configure({ lightSleep: true });
      new Interrupt({ pin: 4, edge: "rising" }, () => log("edge", Math.floor(now())));
      spawn({}, function* () {
        yield* delay(500);
        log("woke", Math.floor(now()));
      });
    },
    { target },
  );
  simulation.setPin(4, 1, 200);
  await simulation.runFor(1000);
  expect(simulation.logs).toEqual(["edge 200", "woke 500"]);
  // The log's 20 bytes keep it awake for 1.74 ms.
  expect(simulation.energy.times.lightSleep).toBeGreaterThan(998);
});

test.each<[string, () => unknown]>([
  ["light sleep is off", () => configure({ lightSleep: false })],
  ["an open PWM", () => new PWM({ pin: 4 })],
  ["keepAwake()", () => [keepAwake(), keepAwake()].slice(1).forEach((release) => (release(), release()))],
  ["waits too short to sleep in", () => new Interrupt({ period: 2 }, () => {})],
])("the chip is kept awake by %s", async (reason, hold) => {
  const simulation = simulate(() => (configure({ lightSleep: true }), hold()), { target });
  await simulation.runFor(1000);
  const { times, awake } = simulation.energy;
  expect([times.lightSleep, awake[0].reason]).toEqual([0, reason]);
  expect(awake[0].time).toBeGreaterThan(990);
});

test.each([
  ["is deleted", true],
  ["throws", true],
  ["returns", false],
])("whether the hold of a task that %s is released: %s", async (name, isReleased) => {
  const main = () => {
    configure({ lightSleep: true, onFault: () => {} });
    const task = spawn({}, function* () {
      keepAwake();
      yield* delay(10);
      if (name === "throws") throw new Error("The sensor is gone.");
    });
    if (name === "is deleted") new Interrupt({ period: 7 }, () => task.delete());
  };
  const simulation = simulate(main, { target });
  await simulation.runFor(1000);
  expect(simulation.energy.times.lightSleep > 500).toBe(isReleased);
});

test.each([
  ["before main", { config: { ssid: "Home" } }, undefined, 4000],
  ["by the firmware", {}, undefined, 4000],
  ["that the script has timed", {}, 700, 700],
  ["before main, that the script has timed", { config: { ssid: "Home" } }, 700, 700],
])("a join %s is charged in full, whatever the clock shows of it", async (_name, options, joinTime, charged) => {
  const currents = { idle: 0, connected: 0, active: 0, joining: 90, board: 0 };
  const simulation = simulate(() => "config" in options || new WiFi({ ssid: "Home" }, () => {}), {
    ...options,
    target,
    currents,
    devices: ({ network }) => void network.accessPoint("Home", { joinTime }),
  });
  await simulation.runFor(10_000);
  const { radioTimes, meanCurrent } = simulation.energy;
  expect([radioTimes.joining, meanCurrent]).toEqual([expect.closeTo(charged), expect.closeTo((90 * charged) / 10_000)]);
});

test.each([
  ["esp32/nodemcu", undefined, 20],
  ["esp32/nodemcu", 0.02, 0.02],
  ["esp32/m5stick_c", undefined, 100],
  ["esp32/xiao_esp32c3", undefined, 0.12],
  ["esp32/xiao_esp32c3_ili9341", undefined, 100],
  ["esp32", undefined, 20],
])("%s, given %j, is charged %d mA for the board", async (target, board, current) => {
  const simulation = simulate(() => deepSleep({ ms: 3_600_000 }), { target, currents: board && { board } });
  await simulation.runFor(1_800_000);
  expect(simulation.energy).toMatchObject({ board: { current }, charges: { board: expect.closeTo(current / 2) } });
});

test("an ESP8266 that is awake draws 70 mA, on a network or not", async () => {
  for (const config of [{}, { ssid: "Home" }]) {
    const simulation = simulate(() => {}, { target: "esp8266", config, currents: { board: 0 } });
    await simulation.runFor(3_600_000);
    expect(simulation.energy.meanCurrent).toBeCloseTo(70, 0);
  }
});

test("the radio holds off light sleep, and its time is charged on top", async () => {
  const currents = { idle: 20, connected: 4, active: 0, joining: 0, board: 0 };
  const simulation = simulate(() => configure({ lightSleep: true }), { target, currents, config: { ssid: "Home" } });
  await simulation.runFor(1000);
  // The 4 s of the join are awake too.
  expect(simulation.energy).toMatchObject({ meanCurrent: expect.closeTo(24 + 4 * 20), awake: [{ reason: "Wi-Fi" }] });
});

test("Wi-Fi's driver holds off light sleep without a connection too, until it is turned off", async () => {
  const simulation = simulate(() => (configure({ lightSleep: true }), (WiFi.mode = WiFi.Mode.station)), { target });
  simulation.at(400, () => (WiFi.mode = WiFi.Mode.off));
  await simulation.runFor(1000);
  expect(simulation.energy.times).toMatchObject({ idle: expect.closeTo(400, 0), lightSleep: expect.closeTo(600, 0) });
});

test("what cannot be done or estimated is a clear error", () => {
  simulate(() => {}, { target: "esp8266" });
  expect(() => configure({ lightSleep: true })).toThrow(/esp8266 has no light sleep.*deepSleep/);
  expect(() => simulate(() => {}, { target: "none" }).energy).toThrow(/needs a target/);
  expect(() => simulate(() => {}, { currents: { sleep: 1 } as object })).toThrow(/each option must be one of active/);
});
