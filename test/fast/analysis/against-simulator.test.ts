import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { delay, delayUntil, Interrupt, Mutex, now, Period, spawn, spend } from "xs-rtos";
import { type AnalyzedTask, analyzeSchedule, record, simulate } from "xs-rtos/simulator";

const HYPERPERIOD = 120;
/** When all tasks are released together, if they have no offsets. */
const CRITICAL_INSTANT = 121;

const periods = fc.constantFrom(4, 5, 6, 8, 10, 12, 15, 20, 24, 30, 40, 60);
const taskSets = fc
  .record({
    shapes: fc.array(fc.tuple(periods, fc.integer({ min: 1, max: 10 })), { minLength: 2, maxLength: 6 }),
    load: fc.constantFrom(0.6, 0.9, 1, 1.1),
    blocking: fc.integer({ min: 0, max: 5 }),
  })
  .map(({ shapes, load, blocking }) => {
    const total = shapes.reduce((sum, [, weight]) => sum + weight, 0);
    const timings = shapes.map(([period, weight], index) => {
      return { name: `t${index}`, period, cost: Math.max(1, Math.floor((period * load * weight) / total)), blocking };
    });
    return analyzeSchedule(timings).tasks;
  })
  .filter((tasks) => tasks.every((task) => task.worstResponse < Infinity));
const offsetLists = fc.array(fc.integer({ min: 0, max: 60 }), { minLength: 6, maxLength: 6 });

/** Can be preempted after each ms. `atEnd` comes with the last, before anything released at that instant. */
function* work(ms: number, atEnd: () => void) {
  const step = (isLast: boolean) => (spend(1), isLast && atEnd());
  for (let left = ms; left > 0; left--) {
    yield* delayUntil(0);
    step(left === 1);
  }
}

/**
 * The most urgent task shares a mutex with one below them all, which so blocks every task. Returns the worst
 * responses.
 */
function startTasks(tasks: readonly AnalyzedTask[], offsets: number[]) {
  const worst = tasks.map(() => 0);
  const mutex = new Mutex();
  const { blocking } = tasks[0];
  tasks.forEach(({ name, priority, period, cost }, index) => {
    const first = CRITICAL_INSTANT + (offsets[index] ?? 0);
    spawn({ name, priority: priority + 1 }, function* () {
      const releases = new Period(period, { start: first - period, catchUp: true });
      for (let release = first; ; release += period) {
        yield* releases.wait();
        if (priority === tasks.length) yield* mutex.withLock(() => {});
        yield* work(cost, () => (worst[index] = Math.max(worst[index], now() - release)));
      }
    });
  });
  spawn({ name: "blocker", priority: 1 }, function* () {
    yield* delayUntil(CRITICAL_INSTANT - 1);
    // It has had the mutex for 1 ms when the others come, and later holds it for no longer than they expect.
    for (let hold = blocking + 1; hold > 0; hold = blocking) {
      yield* mutex.lock();
      yield* work(hold, () => mutex.unlock());
      yield* delay(3);
    }
  });
  return worst;
}

async function observedResponses(tasks: readonly AnalyzedTask[], offsets: number[]) {
  let worst: number[] = [];
  await simulate(() => (worst = startTasks(tasks, offsets)), { pointCost: 0 }).runFor(
    CRITICAL_INSTANT + 4 * HYPERPERIOD,
  );
  return worst;
}

test("released together, tasks respond exactly as predicted", async () => {
  const seen = { blocked: 0, pastPeriod: 0, schedulable: 0 };
  const property = fc.asyncProperty(taskSets, async (tasks) => {
    seen.blocked += Number(tasks[0].blocking > 0);
    seen[tasks.every((task) => task.meetsDeadline) ? "schedulable" : "pastPeriod"]++;
    expect(await observedResponses(tasks, [])).toEqual(tasks.map((task) => task.worstResponse));
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(50);
});

test("at any offsets, no response exceeds its prediction", async () => {
  const property = fc.asyncProperty(taskSets, offsetLists, async (tasks, offsets) => {
    (await observedResponses(tasks, offsets)).forEach((response, index) => {
      expect(response).toBeGreaterThanOrEqual(tasks[index].cost);
      expect(response).toBeLessThanOrEqual(tasks[index].worstResponse);
    });
  });
  await fc.assert(property, { seed: 2, numRuns: 200 });
});

test("timings measured in a run, the kernel's costs and an interrupt included, predict no less than the run showed", async () => {
  let bounded = 0;
  const property = fc.asyncProperty(taskSets, offsetLists, async (tasks, offsets) => {
    const simulation = simulate(() => {
      startTasks(tasks, offsets);
      new Interrupt({ name: "tick", period: 7 }, () => spend(0.1));
    });
    const recording = record(simulation);
    await simulation.runFor(CRITICAL_INSTANT + 3 * HYPERPERIOD);
    const predicted = analyzeSchedule(recording.timings()).tasks;
    for (const { name, cost, period } of tasks) {
      const measured = predicted.find((task) => task.name === name)!;
      if (measured.worstResponse === Infinity) continue;
      bounded++;
      expect(measured.period).toBe(period);
      expect(measured.cost).toBeGreaterThanOrEqual(cost);
      expect(measured.cost).toBeLessThan(cost * 1.1 + 0.1);
      expect(recording.task(name).worstResponse).toBeLessThanOrEqual(measured.worstResponse);
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 100 });
  expect(bounded).toBeGreaterThan(200);
});
