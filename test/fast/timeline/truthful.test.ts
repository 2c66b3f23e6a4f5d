/** The report against what the firmware itself saw, and the causes that a missed deadline names. */
import { expect, test } from "@jest/globals";
import fc from "fast-check";
import HostTimer from "timer";
import {
  configure,
  critical,
  delay,
  delayUntil,
  Interrupt,
  Mutex,
  now,
  type Op,
  Period,
  Semaphore,
  spawn,
  spend,
  Timer,
} from "xs-rtos";
import { analyzeSchedule, record, simulate } from "xs-rtos/simulator";

async function recordFor(ms: number, main: () => void) {
  const simulation = simulate(main, { pointCost: 0 });
  const recording = record(simulation);
  await simulation.runFor(ms);
  return { recording, simulation };
}

/** Can be preempted before each ms. `atEnd` comes with the last, before anything that is released at that instant. */
function* work(ms: number, atEnd = () => {}): Op<void> {
  const step = (isLast: boolean) => (spend(1), isLast && atEnd());
  for (let left = ms; left > 0; left--) step(left === 1);
}

function control(body: () => Op<unknown> = () => work(1)) {
  spawn({ name: "pid", priority: 5 }, function* () {
    for (const period = new Period(10); ; yield* body()) yield* period.wait();
  });
}

function at14(name: string, priority: number, body: () => Op<unknown>) {
  spawn({ name, priority }, function* () {
    yield* delay(14);
    yield* body();
  });
}

test("a stall that makes a task skip releases counts from the first of them, and fails the analysis", async () => {
  const { recording } = await recordFor(1000, () => {
    control();
    at14("fft", 1, function* () {
      spend(400);
    });
  });
  expect(recording.task("pid")).toMatchObject({ worstResponse: 395, missedDeadlines: 39 });
  const analysis = analyzeSchedule(recording.timings());
  expect(analysis.tasks[0]).toMatchObject({ name: "pid", blocking: 400, meetsDeadline: false });
  expect(String(analysis)).toMatch(/Utilization is 50\.0%, and 1 of 2 can miss a deadline\.$/);
});

test("a stall that missed every release by luck still fails the analysis", async () => {
  const { recording } = await recordFor(100, () => {
    spawn({ name: "slow", priority: 2 }, function* () {
      for (const period = new Period(50); ; yield* work(10)) yield* period.wait();
    });
    at14("fft", 1, function* () {
      yield* delayUntil(60);
      critical(() => spend(39));
    });
    HostTimer.set(() => spend(45), 1);
  });
  expect(recording.task("slow").missedDeadlines).toBe(0);
  expect(analyzeSchedule(recording.timings()).tasks[0]).toMatchObject({ blocking: 45, meetsDeadline: false });
});

const mutex = () => new Mutex();
test.each<[string, () => unknown, RegExp]>([
  [
    "a plain function",
    () => (
      control(),
      at14("fft", 1, function* () {
        spend(40);
      })
    ),
    /Meanwhile task "fft" held the CPU for 34 ms, and could not be preempted\. Call .* preemptible.*section\.$/,
  ],
  [
    "a more urgent task",
    () => (control(), at14("radio", 9, () => work(40))),
    /Meanwhile task "radio" held the CPU for 34 ms\. Give the late task a higher priority/,
  ],
  ["its own work", () => control(() => work(25)), /Its own work held the CPU for 25 ms\. Shorten that/],
  ["its own waits", () => control(() => delay(25)), /Nothing held the CPU for long\. Shorten the waits/],
  [
    "a mutex",
    () => {
      const bus = mutex();
      control(() => bus.withLock(() => {}));
      at14("logger", 1, () => bus.withLock(() => work(40)));
    },
    /Meanwhile task "logger" held the CPU for 34 ms, though it is less urgent\. Have it give up its mutex/,
  ],
  [
    "a timer",
    () => (control(), new Timer({ name: "flush", period: 14 }, () => spend(40)).start()),
    /Meanwhile timer "flush" held the CPU for 34 ms\. Shorten its callback/,
  ],
  [
    "an interrupt",
    () => (control(), new Interrupt({ name: "adc", period: 54 }, () => spend(40))),
    /Meanwhile interrupt "adc" held the CPU for 34 ms\. Shorten its callback/,
  ],
  ["the host", () => (control(), HostTimer.set(() => spend(40), 14)), /a callback in the event loop .* for 34 ms/],
  [
    "a plain function, to a timer",
    () => (
      new Timer({ period: 10, repeat: true }, () => {}).start(),
      at14("fft", 1, function* () {
        spend(40);
      })
    ),
    /skipped 3 expiries\. Meanwhile task "fft" held the CPU for 34 ms, and could not be preempted/,
  ],
])("a deadline that is missed through %s says so, and fails the analysis", async (_cause, main, message) => {
  const { simulation, recording } = await recordFor(100, main);
  expect(simulation.warnings.find(({ kind }) => kind === "missed-deadline")!.message).toMatch(message);
  expect(analyzeSchedule(recording.timings()).schedulable).toBe(false);
});

const RUN = 600;
/** Nothing is released after this, so that every round of work ends within the run. */
const LAST_RELEASE = 300;
const taskSets = fc.record({
  tasks: fc.array(
    fc.record({
      way: fc.constantFrom("period", "catch-up", "deadline", "interrupt"),
      period: fc.constantFrom(20, 25, 30, 40, 60),
      offset: fc.integer({ min: 1, max: 19 }),
      cost: fc.integer({ min: 1, max: 4 }),
    }),
    { minLength: 1, maxLength: 4 },
  ),
  stalls: fc.array(
    fc.record({
      way: fc.constantFrom("plain", "critical", "host"),
      time: fc.integer({ min: 25, max: 250 }),
      length: fc.integer({ min: 1, max: 70 }),
    }),
    { maxLength: 2 },
  ),
});
type TaskSet = typeof taskSets extends fc.Arbitrary<infer T> ? T : never;

/** Each task notes when its work was due and when it ended, by its own arithmetic. */
function startTasks({ tasks, stalls }: TaskSet) {
  configure({ overrunBudget: Infinity, onWarning() {} });
  const logs = tasks.map(({ way, period, offset, cost }, index) => {
    const rounds: { due: number; end: number }[] = [];
    // The fraction keeps a release off the instant at which other work ends, where either order would be right.
    const first = offset + (index + 1) / 8;
    const signal = new Semaphore();
    let stamp = 0;
    const interrupt = new Interrupt({ channel: index }, (_value, time) => ((stamp = time), signal.give()));
    const round = (due: number) => work(cost, () => rounds.push({ due, end: now() }));
    spawn({ name: `t${index}`, priority: 10 - index }, function* () {
      const releases = new Period(period, { start: first, catchUp: way === "catch-up" });
      for (let due = first + period; due < LAST_RELEASE; due += period) {
        if (way === "interrupt") {
          yield* signal.take();
          yield* round(stamp);
          break;
        } else if (way === "deadline") {
          while (due <= now()) due += period;
          yield* delayUntil(due);
          yield* round(due);
        } else {
          const skipped = yield* releases.wait();
          yield* round(due);
          due += skipped * period;
        }
      }
      yield* way === "period" || way === "catch-up" ? releases.wait() : delay(RUN);
      interrupt.close();
    });
    return rounds;
  });
  for (const { way, time, length } of stalls) {
    if (way === "host") HostTimer.set(() => spend(length), time);
    else {
      spawn({ name: "stall" }, function* () {
        yield* delayUntil(time);
        if (way === "plain") spend(length);
        else critical(() => spend(length));
      });
    }
  }
  return logs;
}

test("on random task sets with stalls, every figure agrees with the firmware's own log", async () => {
  const seen = { late: 0, schedulable: 0 };
  const property = fc.asyncProperty(taskSets, async (set) => {
    let logs!: ReturnType<typeof startTasks>;
    const simulation = simulate(() => (logs = startTasks(set)), { pointCost: 0 });
    set.tasks.forEach(({ offset }, index) => simulation.post(index, 0, 10 * offset + 0.3));
    const recording = record(simulation);
    await simulation.runFor(RUN);

    const analysis = analyzeSchedule(recording.timings());
    const stalled = set.stalls.reduce((sum, { length }) => sum + length, 0);
    set.tasks.forEach(({ way, period, cost }, index) => {
      const name = `t${index}`;
      const responses = logs[index].map(({ due, end }) => end - due);
      const reported = recording.task(name);
      const analyzed = analysis.tasks.find((task) => task.name === name)!;
      expect(reported.cpuShare * RUN).toBeCloseTo(responses.length * cost, 5);
      // The last point of a round comes after the firmware's note, and whatever is more urgent runs there.
      const worst = Math.max(...responses);
      if (index === 0) expect(reported.worstResponse).toBeCloseTo(worst, 5);
      else expect(reported.worstResponse).toBeGreaterThanOrEqual(worst - 1e-6);
      expect(reported.worstResponse).toBeLessThanOrEqual(analyzed.worstResponse + 1e-6);
      expect(analyzed.cost).toBeCloseTo(cost, 5);
      const isLate = (way === "period" || way === "catch-up") && worst > period;
      if (isLate) expect([reported.missedDeadlines > 0, analysis.schedulable]).toEqual([true, false]);
      if (index === 0) expect(analyzed.blocking).toBeLessThanOrEqual(stalled + 1 + 1e-6);
      seen.late += Number(isLate);
    });
    seen.schedulable += Number(analysis.schedulable);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
  expect(Math.min(seen.late, seen.schedulable)).toBeGreaterThan(50);
});
