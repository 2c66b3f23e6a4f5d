import { expect, test } from "@jest/globals";
import { deepSleep, delay, log, spawn } from "xs-rtos";
import { simulate, type SimulationOptions } from "xs-rtos/simulator";
import { AwakeTime } from "../../../hosts/inspect/explorer/awake-time.js";

/** Runs for a second of awake time. */
async function follow(main: () => unknown, { wakes = 1000, skipsIdling = true } = {}, options?: SimulationOptions) {
  const simulation = simulate(main, options);
  const awake = new AwakeTime({ duration: 1000, skipsIdling }, wakes);
  await simulation.run(() => awake.update(simulation.board));
  return { wakes: simulation.logs.length, now: simulation.now };
}

const sleepy = (awake: number, ms: number) => () =>
  spawn({}, function* () {
    yield* delay(awake);
    log("sleeps");
    deepSleep({ ms });
  });

const waiting = (ms: number) => () =>
  spawn({}, function* () {
    for (;;) log("woke", yield* delay(ms));
  });

test("deep sleep does not count, however long it is", async () => {
  expect(await follow(sleepy(95, 300_000))).toMatchObject({ wakes: 10 });
  expect(await follow(sleepy(95, 30 * 86_400_000), { skipsIdling: false })).toMatchObject({ wakes: 10 });
});

test("a long wait does not count where idling is skipped, and a short one always does", async () => {
  expect(await follow(waiting(300_000), { wakes: 21 })).toMatchObject({ wakes: 20 });
  expect(await follow(waiting(300_000), { skipsIdling: false })).toEqual({ wakes: 0, now: 1000 });
  expect(await follow(waiting(95))).toEqual({ wakes: 10, now: 1000 });
});

test("the count of wakes ends a run, but not before its time is up on the clock", async () => {
  expect(await follow(sleepy(1, 300_000), { wakes: 4 })).toMatchObject({ wakes: 4 });
  expect(await follow(sleepy(1, 94), { wakes: 4 })).toEqual({ wakes: 11, now: 1000 });
});

test("a run ends though its chip restarts for ever, or never wakes while a script goes on", async () => {
  expect(await follow(() => [log("boots"), System.restart()], { wakes: 30 })).toMatchObject({ wakes: 30 });
  const endless = { devices: (devices) => devices.pin(4).pulse(5, { count: Infinity, period: 10 }) };
  expect((await follow(sleepy(1, Infinity), {}, endless)).now).toBeLessThan(6000);
});
