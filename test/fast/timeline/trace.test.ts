import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { configure, delay, Semaphore, spawn, spend } from "xs-rtos";
import { record, type RecordOptions, simulate } from "xs-rtos/simulator";
import { checkTracePath } from "../../../hosts/inspect/timeline/trace-file.js";
import inversion from "../../support/timeline/firmware/inversion.js";
import { folder, readTrace } from "../../support/timeline/traces.js";

async function trace(main: () => void, ms: number, options?: RecordOptions, pointCost = 0) {
  const simulation = simulate(main, { pointCost });
  const recording = record(simulation, options);
  await simulation.runFor(ms);
  recording.save(join(folder, "trace.json"));
  return readTrace(join(folder, "trace.json"));
}

const lasting = (track: [unknown, number, number][]) => track.filter(([, start, end]) => end > start);

test("a trace shows states, the interrupt, mutex holds, the boost and the queue's depth", async () => {
  const { tracks, otherData } = await trace(inversion, 60);
  expect(otherData).toEqual({
    format: "xs-rtos",
    version: 1,
    title: "simulation",
    startMs: 0,
    endMs: 60,
    droppedEvents: 0,
  });
  expect(lasting(tracks["Tasks/high"])).toEqual([
    ['waits to receive from queue "work"', 0, 20],
    ["ready", 20, 21],
    ['waits to lock mutex "bus"', 21, 30],
    ["running", 30, 35],
  ]);
  expect(lasting(tracks["Tasks/low"])).toEqual([
    ["waits to sleep", 0, 10],
    ["running", 10, 20],
    ["ready", 20, 21],
    ["running", 21, 30],
    ["ready", 30, 35],
  ]);
  expect(tracks['Interrupts and timers/interrupt "tick"']).toEqual([['interrupt "tick"', 20, 21]]);
  expect(tracks["Priority boosts/low"]).toEqual([["priority 3", 21, 30]]);
  expect(tracks['Mutexes/mutex "bus"']).toEqual([
    ["held by low", 10, 30],
    ["held by high", 30, 35],
  ]);
  expect(tracks['Counts/queue "work"']).toEqual([
    [1, 21, 21],
    [2, 21, 21],
    [1, 21, 21],
    [0, 35, 35],
  ]);
});

test("a recording that starts late shows the waits and holds that are under way", async () => {
  const simulation = simulate(inversion, { pointCost: 0 });
  await simulation.runFor(15);
  const recording = record(simulation);
  await simulation.runFor(45);
  recording.save(join(folder, "late.json"));
  const { tracks, otherData } = readTrace(join(folder, "late.json"));
  expect(tracks['Mutexes/mutex "bus"'][0]).toEqual(["held by low", otherData.startMs, 30]);
  expect(tracks["Tasks/high"][0]).toEqual(['waits to receive from queue "work"', otherData.startMs, 20]);
  expect(otherData.startMs).toBeGreaterThanOrEqual(15);
});

test("suspension, warnings and a fault that a hook took are shown", async () => {
  const { tracks } = await trace(() => {
    configure({ onFault() {} });
    spawn({ name: "held" }, () => delay(1)).suspend();
    spawn({ name: "bad" }, function* () {
      spend(60);
      yield* delay(5);
      throw new Error("no sensor");
    });
  }, 100);
  expect(tracks["Tasks/held"]).toEqual([["suspended", 0, 100]]);
  expect(tracks["Warnings/warnings"]).toEqual([
    [expect.stringContaining('task "bad" ran for 60.0 ms'), 60, 60],
    ['task "bad" failed: no sensor', 65, 65],
  ]);
});

test("a busy task is one span, however often it stops at a preemption point", async () => {
  const busy = function* () {
    for (;;) yield* delay(0);
  };
  const { tracks } = await trace(() => void spawn({ name: "busy" }, busy), 100, {}, 0.01);
  expect(tracks["Tasks/busy"]).toEqual([["running", 0, 100]]);
});

test("a cut recording keeps the end of the run whole, and says where it begins", async () => {
  const main = () => {
    spawn({ name: "sleeper", priority: 2 }, () => delay(Infinity));
    spawn({ name: "ticker" }, function* () {
      for (;;) {
        yield* delay(9);
        spend(1);
      }
    });
  };
  const whole = await trace(main, 995);
  const { tracks, otherData } = await trace(main, 995, { maxEvents: 20 });
  expect(otherData).toMatchObject({ startMs: 890, droppedEvents: 180 });
  expect(tracks["Tasks/ticker"]).toEqual(whole.tracks["Tasks/ticker"].filter(([, start]) => start >= 890));
  expect(tracks["Tasks/sleeper"]).toEqual([["waits to sleep", 890, 995]]);
  expect(tracks["Warnings/recording"][0][0]).toBe(
    "The recording was cut: it holds the last 20 events, from 890 ms on. The 180 before that were dropped.",
  );
});

test("a task that is spawned again and again has one lane, and namesakes that overlap have one each", async () => {
  const { tracks } = await trace(() => {
    spawn({ name: "parent" }, function* () {
      for (const signal of [new Semaphore(), new Semaphore()]) signal.give();
      for (;;) {
        spawn({ name: "child" }, () => delay(3));
        yield* spawn({ name: "child" }, () => delay(5)).join();
      }
    });
  }, 1000);
  expect(Object.keys(tracks)).toEqual([
    ...["Tasks/parent", "Tasks/child", "Tasks/child #2"],
    ...["Counts/an unnamed semaphore", "Counts/an unnamed semaphore #2"],
  ]);
});

test("firmware that makes tasks and objects for ever leaves a bounded trace", async () => {
  const { tracks } = await trace(
    () =>
      void spawn({ name: "parent" }, function* () {
        for (;;) {
          new Semaphore().give();
          yield* spawn({}, () => delay(1)).join();
        }
      }),
    10_000,
    { maxEvents: 100 },
  );
  expect(Object.keys(tracks).length).toBeLessThan(2100);
});

test("a path that cannot be written is refused, and checking one changes nothing", () => {
  mkdirSync(join(folder, "taken.json"));
  expect(() => checkTracePath(join(folder, "trace.txt"))).toThrow("end its name in .html for a page, or in .json");
  expect(() => checkTracePath(join(folder, "missing", "trace.json"))).toThrow("its folder does not exist");
  expect(() => checkTracePath(join(folder, "taken.json"))).toThrow("it is a folder");
  writeFileSync(join(folder, "old.HTML"), "old");
  for (const name of ["old.HTML", "new.html"]) checkTracePath(join(folder, name));
  expect(readFileSync(join(folder, "old.HTML"), "utf8")).toBe("old");
  expect(existsSync(join(folder, "new.html"))).toBe(false);
});

test("a callback's fault is marked, as a task's is, and each once", async () => {
  const simulation = simulate(() =>
    spawn({ name: "probe" }, function* () {
      yield* delay(20);
      throw new Error("no sensor");
    }),
  );
  const recording = record(simulation);
  simulation.at(10, () => JSON.parse("{"));
  for (const origin of ["a callback", "probe"]) await expect(simulation.runFor(50)).rejects.toThrow(origin);
  recording.save(join(folder, "faults.json"));
  const marks = readTrace(join(folder, "faults.json")).tracks["Warnings/warnings"];
  expect(marks.map(([text]) => String(text).split(" failed")[0])).toEqual(["a callback", 'task "probe"']);
});
