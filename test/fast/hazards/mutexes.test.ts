// Each group is a fault that users of another kernel reported, there under the number given.
import { describe, expect, test } from "@jest/globals";
import {
  AbandonedError,
  abortWait,
  configure,
  currentTask,
  delay,
  Interrupt,
  Mutex,
  type Op,
  spend,
  type Task,
  Timer,
} from "xs-rtos";
import { logOf, note, permutations, task } from "./run.js";

function* work(ms: number): Op<void> {
  for (let done = 0; done < ms; done++) spend(1);
}

function lockAt(time: number, name: string, priority: number, mutex: Mutex, timeout?: number): Task {
  return task(name, priority, function* () {
    yield* delay(time);
    try {
      note(name, (yield* mutex.lock(timeout)) ?? "locked");
    } catch (error) {
      note(name, error instanceof AbandonedError ? "abandoned" : error);
    }
    if (mutex.owner === currentTask()) mutex.unlock();
  });
}

describe("a boost outlives the mutex that caused it (FreeRTOS 1168)", () => {
  const cases = permutations([0, 1, 2]).flatMap((order) => [false, true].map((recursive) => ({ order, recursive })));

  test.each(cases)(
    "Low drops as it frees the wanted one of three, locked as $order, recursive $recursive",
    async (each) => {
      const log = await logOf(() => {
        const mutexes = [0, 1, 2].map(() => new Mutex({ recursive: each.recursive }));
        const low: Task = task("Low", 1, function* () {
          for (const index of each.order) yield* mutexes[index].lock();
          if (each.recursive) yield* mutexes[0].lock();
          yield* work(2);
          if (each.recursive) mutexes[0].unlock();
          note("Low", low.priority);
          mutexes[0].unlock();
          note("Low", low.priority);
        });
        lockAt(1, "High", 3, mutexes[0]);
      });
      expect(log).toEqual(["2 Low 3", "2 High locked", "2 Low 1"]);
    },
  );
});

describe("a boost stops short, or is dropped too soon (Zephyr 47942 and 113440)", () => {
  test.each([1, 2, 40])("High's priority reaches Low through %i tasks between", async (between) => {
    const log = await logOf(() => {
      const mutexes = Array.from({ length: between + 1 }, () => new Mutex());
      const low: Task = task("Low", 1, function* () {
        yield* mutexes[0].lock();
        yield* work(5);
        note("Low", low.priority);
        mutexes[0].unlock();
        note("Low", low.priority);
      });
      for (let link = 1; link <= between; link++) {
        task(`Mid${link}`, 2, function* () {
          yield* mutexes[link].withLock(function* () {
            yield* delay(1);
            yield* mutexes[link - 1].withLock(() => {});
          });
        });
      }
      lockAt(2, "High", 4, mutexes[between]);
      task("Hog", 3, function* () {
        yield* delay(3);
        yield* work(20);
      });
    });
    expect(log).toEqual(["5 Low 4", "5 High locked", "25 Low 1"]);
  });

  test.each([
    ["High", ["3 High locked", "3 Low 2", "3 Mid locked", "3 Low 1"]],
    ["Mid", ["3 Low 3", "3 High locked", "3 Mid locked", "3 Low 1"]],
  ])("unlocking the mutex that %s wants keeps the boost owed through the other", async (first, expected) => {
    const log = await logOf(() => {
      const [wantedByHigh, wantedByMid] = [new Mutex(), new Mutex()];
      const low: Task = task("Low", 1, function* () {
        yield* wantedByHigh.lock();
        yield* wantedByMid.lock();
        yield* work(3);
        for (const mutex of first === "High" ? [wantedByHigh, wantedByMid] : [wantedByMid, wantedByHigh]) {
          mutex.unlock();
          note("Low", low.priority);
        }
      });
      lockAt(1, "Mid", 2, wantedByMid);
      lockAt(2, "High", 3, wantedByHigh);
    });
    expect(log).toEqual(expected);
  });
});

describe("a boost outlives its waiter (CMSIS 5 705)", () => {
  /** Low holds the mutex and is busy until 20. Mid is ready from 5, and so runs as soon as Low drops. */
  function inversion(timeout: number | undefined, atTen: (high: Task) => void) {
    return logOf(() => {
      const mutex = new Mutex();
      const low = task("Low", 1, () => mutex.withLock(() => work(20)));
      const high = lockAt(1, "High", 3, mutex, timeout);
      task("Mid", 2, function* () {
        yield* delay(5);
        note("Mid sees Low at", low.priority);
      });
      new Timer({ period: 10 }, () => atTen(high)).start();
    }, 15);
  }

  test("High times out at 10: Low drops and High runs, both at 10", async () => {
    expect(await inversion(9, () => {})).toEqual(["10 High timeout", "10 Mid sees Low at 1"]);
  });

  test("High's wait is aborted", async () => {
    expect(await inversion(50, abortWait)).toEqual(["10 High timeout", "10 Mid sees Low at 1"]);
  });

  test.each([
    ["suspended", (high: Task) => high.suspend()],
    ["deleted", (high: Task) => high.delete()],
    ["made less urgent", (high: Task) => high.setPriority(1)],
  ])("High is %s", async (_name, action) => {
    expect(await inversion(undefined, action)).toEqual(["10 Mid sees Low at 1"]);
  });
});

describe("a task ends while it holds a mutex (ESP-IDF 13819)", () => {
  const DELETERS: Record<string, (owner: Task) => unknown> = {
    "a task": (owner) =>
      task("Killer", 5, function* () {
        yield* delay(5);
        owner.delete();
      }),
    "a timer": (owner) => new Timer({ period: 5 }, () => owner.delete()).start(),
    "a handler": (owner) => new Interrupt({ period: 5 }, () => owner.delete()),
  };
  const STATES: Record<string, () => Op<unknown>> = {
    blocked: () => delay(50),
    busy: () => work(50),
    *suspended() {
      currentTask()!.suspend();
    },
  };
  const HOLDS: Record<string, (mutex: Mutex, body: () => Op<unknown>) => Op<unknown>> = {
    *"locked twice"(mutex, body) {
      yield* mutex.lock();
      yield* mutex.lock();
      yield* body();
    },
    *"unlocked in finally"(mutex, body) {
      yield* mutex.lock();
      try {
        yield* body();
      } finally {
        mutex.unlock();
      }
    },
    "held by withLock": (mutex, body) => mutex.withLock(body),
  };

  function contend(hold: string, body: () => Op<unknown>, end: (owner: Task) => unknown) {
    return logOf(() => {
      const mutex = new Mutex({ recursive: true });
      const owner = task("Owner", 1, function* () {
        try {
          yield* HOLDS[hold](mutex, body);
          note("Owner goes on");
        } finally {
          note("finally");
        }
      });
      lockAt(1, "Next", 3, mutex);
      lockAt(2, "Later", 2, mutex);
      end(owner);
    });
  }

  const ABANDONED = ["5 finally", "5 Next abandoned", "5 Later locked"];

  for (const [deleter, remove] of Object.entries(DELETERS)) {
    for (const [state, body] of Object.entries(STATES)) {
      test.each(Object.keys(HOLDS))(`deleted by ${deleter} while ${state}, the mutex %s`, async (hold) => {
        expect(await contend(hold, body, remove)).toEqual(ABANDONED);
      });
    }
  }

  test.each(Object.keys(HOLDS))("deleted by itself, the mutex %s", async (hold) => {
    function* body() {
      yield* delay(5);
      currentTask()!.delete();
    }
    expect(await contend(hold, body, () => {})).toEqual(ABANDONED);
  });

  test("it throws", async () => {
    function* body() {
      yield* delay(5);
      throw new Error("sensor");
    }
    const log = await contend("locked twice", body, () =>
      configure({ onFault: (_error, owner) => note("fault", owner?.name) }),
    );
    expect(log).toEqual(["5 finally", "5 fault Owner", "5 Next abandoned", "5 Later locked"]);
  });

  test("it returns", async () => {
    expect(
      await contend(
        "locked twice",
        () => delay(5),
        () => {},
      ),
    ).toEqual(["5 Owner goes on", ...ABANDONED]);
  });
});
