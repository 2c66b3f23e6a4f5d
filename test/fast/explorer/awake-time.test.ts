import { expect, test } from "@jest/globals";
import { configure, deepSleep, delay, log, now, spawn, Timer } from "xs-rtos";
import { simulate, type SimulationOptions } from "xs-rtos/simulator";
import { AwakeTime } from "../../../hosts/inspect/explorer/awake-time.js";

/** `chosen` is the value of --for. */
async function follow(main: () => unknown, wakes: number, chosen?: number, options?: SimulationOptions) {
  const simulation = simulate(main, options);
  const awake = new AwakeTime(wakes, chosen);
  await simulation.run(() => awake.update(simulation.devices));
  return { wakes: simulation.logs.length, now: simulation.now };
}

const sleep = (ms: number) => [log("sleeps"), deepSleep({ ms })];

const sleepy = (awake: number, ms: number) => () =>
  spawn({}, function* () {
    yield* delay(awake);
    sleep(ms);
  });

const waiting = (ms: number) => () =>
  spawn({}, function* () {
    for (;;) log("woke", yield* delay(ms));
  });

test("deep sleep does not count, however long it is", async () => {
  expect(await follow(sleepy(950, 300_000), 100)).toMatchObject({ wakes: 10 });
  expect(await follow(sleepy(95, 30 * 86_400_000), 1000, 1000)).toMatchObject({ wakes: 10 });
});

test("by default a long wait does not count either, and nor does a short one in light sleep", async () => {
  expect(await follow(waiting(300_000), 21)).toMatchObject({ wakes: 21 });
  expect(await follow(waiting(300_000), 21, 10_000)).toEqual({ wakes: 0, now: 10_000 });
  expect(await follow(waiting(950), 21)).toEqual({ wakes: 10, now: 10_000 });
  expect(await follow(() => [configure({ lightSleep: true }), waiting(950)()], 21)).toMatchObject({ wakes: 31 });
});

test("the light sleeps within a wake do not use up the wakes", async () => {
  const main = () => {
    configure({ lightSleep: true });
    new Timer({ period: 10, repeat: true }, () => now() > 100 && sleep(300_000)).start();
  };
  expect(await follow(main, 4)).toMatchObject({ wakes: 4 });
});

test("by default a node with long wakes is followed through several, and through 1,000 in the default run", async () => {
  const joinsWiFi = () => new Timer({ period: 900, repeat: true }, () => now() > 3000 && sleep(300_000)).start();
  expect(await follow(joinsWiFi, 100)).toMatchObject({ wakes: 7 });
  expect(await follow(joinsWiFi, 100, 10_000)).toMatchObject({ wakes: 2 });
  expect(await follow(joinsWiFi, 1000)).toMatchObject({ wakes: 1000 });
});

test("the count of wakes ends a run, but not before its time is up on the clock", async () => {
  expect(await follow(sleepy(1, 300_000), 4)).toMatchObject({ wakes: 4 });
  expect(await follow(sleepy(1, 94), 4, 1000)).toEqual({ wakes: 11, now: 1000 });
});

test("a run ends though its chip restarts for ever, or never wakes while a script goes on", async () => {
  expect(await follow(() => [log("boots"), System.restart()], 100)).toMatchObject({ wakes: 100 });
  const endless = { devices: (devices) => devices.pin(4).pulse(5, { count: Infinity, period: 10 }) };
  expect((await follow(sleepy(1, Infinity), 20, undefined, endless)).now).toBeLessThan(30_000);
});
