import { describe, expect, test } from "@jest/globals";
import {
  configure,
  currentTask,
  delay,
  Interrupt,
  Mutex,
  Queue,
  select,
  Semaphore,
  spawn,
  Timer,
  waitFor,
} from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import fullQueues from "../../cli/deadlock/fixtures/full-queues.js";
import mutexCycle from "../../cli/deadlock/fixtures/mutex-cycle.js";
import swallowedCycle from "../../cli/deadlock/fixtures/swallowed-cycle.js";

async function deadlockOf(main: () => unknown, pointCost?: number) {
  const sim = simulate(main, { pointCost });
  await sim.runFor(1000);
  return sim.deadlock;
}

const waitForEver = () => spawn({ name: "waiter" }, () => new Semaphore({ name: "never" }).take());

test("two tasks each block sending to the other's full queue: tasks, queues and lines are named", async () => {
  expect((await deadlockOf(fullQueues))?.split("\n")).toEqual([
    "Deadlock: every task waits for ever, and nothing can wake one.",
    expect.stringMatching(/^ {2}task "logger" waits to send to queue "to radio", at .*full-queues\.ts:12:\d+$/),
    expect.stringMatching(/^ {2}task "radio" waits to send to queue "to logger", at .*full-queues\.ts:8:\d+$/),
  ]);
});

test("a mutex cycle is a fault when it forms, with each task's line", async () => {
  const sim = simulate(mutexCycle);
  await expect(sim.runFor(1000)).rejects.toThrow(
    /"logger" waits to lock mutex "flash", held by task "updater", at .*mutex-cycle\.ts:6/,
  );
  expect(sim.now).toBeLessThan(6);
});

test("a mutex cycle that a hook took is still a deadlock, while other tasks run", async () => {
  const report = await deadlockOf(swallowedCycle);
  expect(report).toMatch(/each other's mutexes.\n.*"logger".*\n.*"updater".*$/);
});

test("a suspended holder, a select, a join and an endless delay are all described", async () => {
  const report = await deadlockOf(() => {
    const bus = new Mutex({ name: "bus" });
    const holder = spawn({ name: "holder" }, function* () {
      yield* bus.lock();
      currentTask()!.suspend();
    });
    spawn({ name: "locker" }, () => bus.lock());
    spawn({ name: "joiner" }, () => holder.join());
    spawn({ name: "sleeper" }, () => delay(Infinity));
    spawn({ name: "chooser" }, () =>
      select({ a: new Queue(1, { name: "a" }).receive(), b: new Semaphore({ name: "b" }).take() }),
    );
  });
  expect(report).toMatch(/"holder" is suspended, at .*deadlock\.test\.ts:\d+/);
  expect(report).toContain('"locker" waits to lock mutex "bus", held by task "holder"');
  expect(report).toContain('"joiner" waits to join task "holder"');
  expect(report).toContain('"sleeper" sleeps');
  expect(report).toContain('"chooser" waits to receive from queue "a" or take semaphore "b"');
});

test("a timeout that was not needed does not hide a deadlock", async () => {
  const report = await deadlockOf(() => {
    const ready = new Semaphore();
    new Timer({ period: 1 }, () => ready.give()).start();
    spawn({}, function* () {
      yield* ready.take(1e9);
      yield* ready.take();
    });
  });
  expect(report).toMatch(/^Deadlock/);
});

test("after thousands of quick waits the line is marked as probable", async () => {
  const report = await deadlockOf(() => {
    const queue = new Queue<number>(1);
    spawn({ priority: 2 }, function* () {
      for (;;) yield* queue.receive();
    });
    spawn({}, function* () {
      for (let count = 0; count < 3000; count++) yield* queue.send(count);
    });
  }, 0);
  expect(report).toMatch(/probably at .*deadlock\.test\.ts/);
});

test("an interrupt that only the firmware can raise, or a closed one, cannot wake a task", async () => {
  expect(await deadlockOf(() => [waitForEver(), new Interrupt({}, () => {})])).toMatch(/^Deadlock/);
  expect(await deadlockOf(() => [waitForEver(), new Interrupt({ pin: 1 }, () => {}).close()])).toMatch(/^Deadlock/);
});

describe("it is no deadlock while there is", () => {
  test.each<[string, () => unknown]>([
    ["a pin interrupt", () => new Interrupt({ pin: 1 }, () => {})],
    ["a channel", () => new Interrupt({ channel: 1 }, () => {})],
    ["a hardware timer", () => new Interrupt({ period: 5000 }, () => {})],
    ["a software timer", () => new Timer({ period: 5000 }, () => {}).start()],
    ["a task that waits for a promise", () => spawn({}, () => waitFor(new Promise(() => {})))],
    ["a task with a timeout", () => spawn({}, () => new Semaphore().take(5000))],
  ])("%s", async (_name, create) => {
    expect(await deadlockOf(() => [waitForEver(), create()])).toBeUndefined();
  });

  test("a host callback to come, or a task yet to run", async () => {
    const sim = simulate(waitForEver);
    expect(sim).not.toBeDeadlocked();
    sim.at(50, () => {});
    await sim.runFor(10);
    expect(sim).not.toBeDeadlocked();
    await sim.runFor(50);
    expect(sim).toBeDeadlocked();
  });

  test("a timeout in the mutex cycle", async () => {
    const report = await deadlockOf(() => {
      configure({ onFault: () => {} });
      const mutexes = [new Mutex(), new Mutex()];
      for (const [index, timeout] of [5000, undefined].entries()) {
        spawn({}, function* () {
          yield* mutexes[index].lock();
          yield* delay(1);
          yield* mutexes[1 - index].lock(timeout);
        });
      }
    });
    expect(report).toBeUndefined();
  });
});

test("a runUntil() that times out says what the tasks wait for", async () => {
  await expect(simulate(fullQueues).runUntil(() => false)).rejects.toThrow(
    /did not hold within 60000 ms[^]*Deadlock[^]*"to radio"/,
  );
});
