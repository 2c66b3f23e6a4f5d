import { expect, test } from "@jest/globals";
import { configure, delay, Interrupt, Mutex, Period, Semaphore, spawn, spend, Timer } from "xs-rtos";
import { record, simulate } from "xs-rtos/simulator";

async function recordFor(ms: number, main: () => void) {
  const simulation = simulate(main, { pointCost: 0 });
  const recording = record(simulation);
  await simulation.runFor(ms);
  return { recording, simulation };
}

function* work(ms: number) {
  for (let done = 0; done < ms; done++) {
    yield* delay(0);
    spend(1);
  }
}

function periodic(
  name: string,
  priority: number,
  ms: number,
  job: (index: number) => Iterable<any, unknown>,
  catchUp = false,
) {
  return spawn({ name, priority }, function* () {
    const period = new Period(ms, { start: 0, catchUp });
    for (let index = 0; ; yield* period.wait()) yield* job(index++);
  });
}

test("the table gives each task's share, worst response and misses, and accounts for all the time", async () => {
  const { recording } = await recordFor(100, () => {
    periodic("slow", 1, 50, (index) => work(index < 2 ? 11 : 0));
    periodic("fast", 2, 10, (index) => work(index < 10 ? 2 : 0));
    new Timer({ period: 38, repeat: true }, () => spend(1)).start();
    new Interrupt({ period: 77 }, () => spend(0.5));
    spawn({ name: "waiter", priority: 3 }, function* () {
      yield* delay(1000);
    });
  });
  expect(String(recording).split("\n")).toEqual([
    "task          priority    CPU  worst response  missed deadlines",
    "waiter               3   0.0%            0 ms                 -",
    "fast                 2  20.0%            2 ms                 0",
    "slow                 1  22.0%           15 ms                 0",
    "(interrupts)             0.5%",
    "(timers)                 2.0%",
    "(idle)                  55.5%",
  ]);
});

test("a response counts from the release, though a plain function delays the wake-up, and that is blocking", async () => {
  const { recording } = await recordFor(50, () => {
    periodic("control", 2, 10, () => work(1));
    spawn({ name: "hog" }, function* () {
      yield* delay(17);
      spend(6);
    });
  });
  expect(recording.task("control").worstResponse).toBe(5);
  expect(recording.timings()[0]).toEqual({ name: "control", priority: 2, period: 10, cost: 1, blocking: 6 });
});

test("a task without a period responds from its wake-up to its next wait, and a mutex does not end that", async () => {
  const { recording } = await recordFor(100, () => {
    const [mutex, signal] = [new Mutex(), new Semaphore()];
    spawn({ name: "server", priority: 2 }, function* () {
      for (;;) {
        yield* signal.take();
        yield* work(1);
        yield* mutex.withLock(() => work(2));
      }
    });
    spawn({ name: "client" }, function* () {
      for (const gap of [20, 30, 100]) {
        yield* delay(gap);
        yield* mutex.lock();
        signal.give();
        yield* work(4);
        mutex.unlock();
      }
    });
  });
  expect(recording.task("server")).toEqual({ name: "server", cpuShare: 0.06, worstResponse: 7, missedDeadlines: 0 });
  expect(recording.timings()[0]).toEqual({
    name: "server",
    priority: 2,
    period: 37,
    cost: 3,
    blocking: 4,
    deadline: Infinity,
  });
});

test.each([false, true])("misses are those that the kernel reports, with catchUp %s", async (catchUp) => {
  const { recording, simulation } = await recordFor(95, () =>
    periodic("late", 1, 10, (index) => work(index === 2 ? 35 : 1), catchUp),
  );
  expect(simulation.warnings.reduce((sum, { count }) => sum + count!, 0)).toBe(3);
  expect(recording.task("late")).toMatchObject({ worstResponse: 35, missedDeadlines: 3 });
});

test("a task that is starved for good has missed its deadlines, though it never ran to be told", async () => {
  const { recording, simulation } = await recordFor(94.5, () => {
    periodic("starved", 1, 10, () => work(1));
    spawn({ name: "hog", priority: 2 }, function* () {
      yield* delay(15);
      yield* work(1000);
    });
  });
  expect(simulation.warnings).toEqual([]);
  expect(recording.task("starved")).toMatchObject({ worstResponse: 75, missedDeadlines: 7 });
  expect(String(recording)).toMatch(/starved .* > 75 ms +7/);
});

test("a task that has left its periodic loop, or is suspended, misses nothing", async () => {
  const { recording } = await recordFor(500, () => {
    spawn({ name: "done" }, function* () {
      yield* new Period(10).wait();
      yield* delay(Infinity);
    });
    const paused = periodic("paused", 2, 10, () => work(1));
    new Timer({ period: 25 }, () => paused.suspend()).start();
  });
  expect(recording.task("done")).toMatchObject({ worstResponse: 0, missedDeadlines: 0 });
  expect(recording.task("paused")).toMatchObject({ worstResponse: 1, missedDeadlines: 0 });
});

test("the table stays short for thousands of tasks, and keeps the one that misses", async () => {
  const { recording } = await recordFor(9000, () => {
    configure({ onWarning() {} });
    periodic("late", 1, 1, () => delay(2));
    spawn({ name: "parent", priority: 2 }, function* () {
      for (let count = 0; count < 3000; count++)
        yield* spawn({ name: count % 2 ? "child" : undefined }, () => work(2)).join();
    });
  });
  const table = String(recording);
  expect(table.split("\n")).toHaveLength(19);
  expect(table).toMatch(/^late /m);
  expect(table).toMatch(/^child ×1500 +1 +33\.3%/m);
  expect(table).toMatch(/^\(other names\) ×503 /m);
});

test("a recording covers only the time from its start to its stop, and outlives the simulation", async () => {
  const simulation = simulate(() => periodic("worker", 1, 10, (index) => work(index === 0 || index > 9 ? 8 : 2)), {
    pointCost: 0,
  });
  await simulation.runFor(49);
  const recording = record(simulation);
  await simulation.runFor(50);
  recording.stop();
  await simulation.runFor(50);
  simulation.dispose();
  expect(recording.task("worker")).toMatchObject({ cpuShare: 0.2, worstResponse: 2 });
  expect(() => recording.task("wroker")).toThrow('no task named "wroker". It has: "worker"');
  expect(() => record(simulation)).toThrow("the simulation that is under way");
});
