import { expect, test } from "@jest/globals";
import Time from "time";
import Timer from "timer";
import { now, spawn } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

/** Runs `main` until 100 ms, and returns the times at which it called `note`. */
async function timesOf(main, options = {}) {
  const times = [];
  await simulate(() => main(() => void times.push(now())), { pointCost: 0, ...options }).runUntil(100);
  return times;
}

test.each([
  ["an immediate timer", (note) => Timer.set(note), [0]],
  ["a one-shot, without its fraction", (note) => Timer.set(note, 10.9), [10]],
  ["a first interval and a repeat", (note) => Timer.set(note, 10, 40), [10, 50, 90]],
  ["a repeat of 0", (note) => Timer.repeat(note, 0), [0]],
  ["a cleared timer", (note) => Timer.clear(Timer.repeat(note, 10)), []],
  ["a timer that clears itself", (note) => Timer.repeat((id) => (note(), Timer.clear(id)), 10), [10]],
  ["a rescheduled timer", (note) => Timer.schedule(Timer.repeat(note, 10), 25), [25]],
  ["an unscheduled timer", (note) => Timer.schedule(Timer.repeat(note, 10)), []],
  [
    "a one-shot rescheduled by its own callback",
    (note) => Timer.set((id) => (note(), Timer.schedule(id, 10)), 10),
    [10],
  ],
  ["the same with a repeat", (note) => Timer.set((id) => (note(), Timer.schedule(id, 60, 1)), 10), [10, 70]],
  ["a repeat that catches up after a delay", (note) => (Timer.repeat(note, 30), Timer.delay(70)), [70, 70, 90]],
])("%s", async (_name, main, expected) => {
  expect(await timesOf(main)).toEqual(expected);
});

test.each([
  ["set", (ms) => Timer.set(() => {}, ms)],
  ["set with a repeat", (ms) => Timer.set(() => {}, 1, ms)],
  ["repeat", (ms) => Timer.repeat(() => {}, ms)],
  [
    "schedule",
    (ms) =>
      Timer.schedule(
        Timer.set(() => {}),
        ms,
      ),
  ],
  ["delay", (ms) => Timer.delay(ms)],
])("%s refuses a time that a chip would cut short", (_name, call) => {
  simulate(() => {});
  for (const ms of [2 ** 31, 2 ** 32 + 5, Infinity]) expect(() => call(ms)).toThrow("24.8 days");
});

test("a one-shot that unschedules itself can be scheduled again, and one that does not cannot", async () => {
  const times = [];
  const simulation = simulate(() => {});
  const kept = Timer.set((id) => (times.push(now()), Timer.schedule(id)), 5);
  const spent = Timer.set(() => {}, 5);
  await simulation.runUntil(10.5);
  Timer.schedule(kept, 5);
  expect(() => Timer.schedule(spent, 5)).toThrow("the timer was cleared");
  [spent, undefined, null].forEach(Timer.clear);
  await simulation.runFor(20);
  // Intervals count from the last whole tick.
  expect(times).toEqual([5, 15]);
});

test("timers that are due together fire in the order of their making, unless one clears another", async () => {
  const order = [];
  await timesOf(() => {
    Timer.set(() => (order.push("first"), Timer.clear(cleared)), 20);
    Timer.set(() => order.push("second"), 10);
    const cleared = Timer.set(() => order.push("cleared"), 5);
    Timer.delay(30);
  });
  expect(order).toEqual(["first", "second"]);
});

test("a timer runs beside a task that never waits, within the host's budget", async () => {
  const times = await timesOf(
    (note) => {
      spawn({ name: "busy", priority: 1 }, function* () {
        for (;;);
      });
      Timer.set(note, 25);
    },
    { pointCost: 0.01 },
  );
  expect(times).toHaveLength(1);
  expect(times[0]).toBeGreaterThanOrEqual(25);
  expect(times[0]).toBeLessThan(35.1);
});

test("an error in a callback fails the run", async () => {
  await expect(
    timesOf(() =>
      Timer.set(() => {
        throw new Error("oops");
      }),
    ),
  ).rejects.toThrow("a Timer callback failed: oops");
});

test("ticks turn negative after 24.8 days, and delta and timers carry on", async () => {
  const simulation = simulate(() => {});
  await simulation.runUntil(2 ** 31 - 5);
  const before = Time.ticks;
  let seen;
  Timer.set(() => (seen = [Time.ticks, Time.delta(before), Time.microseconds]), 10);
  await simulation.runFor(20);
  expect([before, ...seen]).toEqual([2 ** 31 - 5, 5 - 2 ** 31, 10, (2 ** 31 + 5) * 1000]);
});
