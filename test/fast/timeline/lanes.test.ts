import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { bootCause, configure, deepSleep, delay, Period, Queue, spawn, spend } from "xs-rtos";
import { record, simulate } from "xs-rtos/simulator";
import { formatTime, rulerStep } from "../../../hosts/inspect/timeline/viewer/spans.js";
import { folder, readTrace } from "../../support/timeline/traces.js";

async function traceOf(ms: number, main: () => void) {
  const simulation = simulate(main, { pointCost: 0 });
  const recording = record(simulation);
  await simulation.runFor(ms);
  recording.save(join(folder, "lanes.json"));
  return { ...readTrace(join(folder, "lanes.json")), recording };
}

test("a task that a plain function holds up is drawn as ready from its deadline", async () => {
  const { tracks } = await traceOf(60, () => {
    spawn({ name: "pid", priority: 9 }, () => delay(20));
    spawn({ name: "fft" }, function* () {
      spend(45);
    });
  });
  expect(tracks["Tasks/pid"].filter(([, start, end]) => end > start)).toEqual([
    ["waits to sleep", 0, 20],
    ["ready", 20, 45],
  ]);
});

const letters = (number: number) => String(number).replace(/\d/g, (digit) => "abcdefghij"[Number(digit)]);

test.each<[string, (request: number) => string | undefined, string]>([
  ["no name", () => undefined, "an unnamed queue ×1500"],
  ["numbered names", (request) => `reply ${request}`, 'queue "reply N" ×1500'],
  ["any names", letters, "counts ×1500"],
])("reply queues with %s share a lane, and no count is lost", async (_name, nameOf, lane) => {
  const { tracks } = await traceOf(4000, () => {
    spawn({ name: "client" }, function* () {
      for (let request = 0; request < 1500; request++) {
        const reply = new Queue<number>(1, { name: nameOf(request) });
        yield* spawn({}, () => reply.send(request)).join();
        yield* delay(1);
        yield* reply.receive();
        yield* delay(1);
      }
    });
  });
  expect(Object.keys(tracks).sort()).toEqual([`Counts/${lane}`, "Tasks/client", "Tasks/taskN ×1500"]);
  expect(tracks[`Counts/${lane}`].filter(([count]) => count === 1)).toHaveLength(1500);
});

test("sleep and boots have a lane, and each boot's tasks take over the last one's lane and row", async () => {
  const { tracks, recording } = await traceOf(250, () => {
    configure({ lightSleep: true });
    spawn({ name: "sample" }, function* () {
      const period = new Period(10);
      yield* period.wait();
      spend(bootCause() === "timer" ? 3 : 2);
      yield* period.wait();
      deepSleep({ ms: 180 });
    });
  });
  expect(Object.keys(tracks).sort()).toEqual(["Power/power", "Tasks/sample"]);
  expect(tracks["Power/power"]).toEqual([
    ["light-sleep", 0, 10],
    ["light-sleep", 12, 20],
    ["deep-sleep", 20, 200],
    ["boot: timer", 200, 200],
    ["light-sleep", 200, 210],
    ["light-sleep", 213, 220],
    ["deep-sleep", 220, 250],
  ]);
  expect(String(recording)).toMatch(/^sample +1 +2\.0% +3 ms +0$[^]*^\(deep sleep\) +84\.0%$/m);
});

test("the ruler counts as a clock does", () => {
  expect([0.25, 999, 1500, 90_000, 7_200_000.5, 183_600_000].map((ms) => formatTime(ms))).toEqual([
    "0.25 ms",
    "999 ms",
    "1.5 s",
    "1 min 30 s",
    "2 h 0.0005 s",
    "2 d 3 h",
  ]);
  expect([0.3, 7000, 40_000, 4e6, 5e7, 3e8].map((least) => formatTime(rulerStep(least)))).toEqual([
    "0.5 ms",
    "10 s",
    "1 min",
    "2 h",
    "1 d",
    "5 d",
  ]);
});
