/** Inside `preemptible`, plain code is scheduled and ended as task code is. */
import { abortWait, configure, delay, lockScheduler, log, Mutex, preemptible, spend, unlockScheduler } from "xs-rtos";
import { scenario, task, untyped, waiter } from "../../behaviour/scenario.js";
import Timer from "../../../cli/preemptible/fixtures/timer.js";

function work(ms: number) {
  for (let spent = 0; spent < ms; spent++) spend(1);
  return ms;
}

function library(name: string, priority: number, action: () => unknown) {
  return waiter(name, priority, () => preemptible(action));
}

function at(time: number, action: () => unknown) {
  task("boss", 9, function* () {
    yield* delay(time);
    action();
  });
}

function guarded(name: string, action: () => unknown) {
  try {
    action();
  } catch {
    log(name, "catch");
  } finally {
    log(name, "finally");
  }
  log(name, "went on");
}

function overrun(action: () => unknown) {
  configure({ overrunBudget: 10 });
  library("slow", 1, action);
}

export default [
  scenario("the same function is atomic outside, before and after", ["3 boss", "4 boss", "9 boss"], () => {
    task("caller", 1, function* () {
      work(3);
      yield* preemptible(() => work(3));
      work(3);
    });
    for (const time of [1, 4, 7]) at(time, () => log("boss"));
  }),

  scenario("a task that preempts it is not inside", ["4 plain", "4 boss", "6 library 3"], () => {
    library("library", 1, () => work(3));
    task("plain", 2, function* () {
      yield* delay(1);
      work(3);
      log("plain");
    });
    task("boss", 2, function* () {
      yield* delay(2);
      log("boss");
    });
  }),

  scenario("an error reaches the task, which is then outside", ["2 failed", "5 boss"], () => {
    task("caller", 1, function* () {
      try {
        yield* preemptible(() => {
          work(2);
          throw new Error("failed");
        });
      } catch (error) {
        log((error as Error).message);
      }
      work(3);
    });
    at(3, () => log("boss"));
  }),

  scenario("equals take turns in one function", ["7 first 4", "8 second 4"], () => {
    configure({ timeSlice: 3 });
    library("first", 1, () => work(4));
    library("second", 1, () => work(4));
  }),

  scenario("Timer.delay lets a less urgent task run", ["2 low 2", "5 high"], () => {
    library("high", 2, () => Timer.delay(5.9));
    library("low", 1, () => work(2));
  }),

  scenario("Timer.delay spins under a scheduler lock", ["5 high", "7 low 2"], () => {
    library("high", 2, () => {
      lockScheduler();
      Timer.delay(5);
      unlockScheduler();
    });
    library("low", 1, () => work(2));
  }),

  scenario("another object's delay is only a method", ["0 delay 5", "0 library"], () => {
    library("library", 1, () => ({ delay: (ms: number) => log("delay", ms) }).delay(5));
  }),

  scenario("suspension", ["12 library 3"], () => {
    const worker = library("library", 1, () => work(3));
    at(1, () => worker.suspend());
    at(10, () => worker.resume());
  }),

  scenario("inheritance", ["5 high", "10 middle 5"], () => {
    const mutex = new Mutex();
    task("low", 1, () => mutex.withLock(() => preemptible(() => work(5))));
    waiter("high", 3, () => mutex.withLock(function* () {}), 1);
    waiter("middle", 2, () => preemptible(() => work(5)), 2);
  }),

  scenario("the host has its turn", ["… host", "50 library 50"], (board) => {
    library("library", 1, () => work(50));
    board.inEventLoop(1, () => log("host"));
  }),

  scenario("deletion runs each finally and no catch", ["2 inner finally", "2 outer finally", "2 task finally"], () => {
    const worker = task("worker", 1, function* () {
      try {
        yield* preemptible(() => guarded("outer", () => guarded("inner", () => work(9))));
        log("task went on");
      } finally {
        log("task finally");
      }
    });
    at(2, () => worker.delete());
  }),

  scenario("deletion during Timer.delay", ["2 driver finally"], () => {
    const worker = library("worker", 1, () => guarded("driver", () => Timer.delay(9)));
    at(2, () => worker.delete());
  }),

  scenario("abortWait, suspend and resume do not shorten Timer.delay", ["2 false", "9 worker"], () => {
    const worker = library("worker", 1, () => Timer.delay(9));
    at(2, () => log(abortWait(worker)));
    at(3, () => worker.suspend());
    at(4, () => worker.resume());
  }),

  scenario("stop waits for Timer.delay, and then only clean-up runs", ["9 driver finally", "9 stopper"], () => {
    const worker = library("worker", 1, () => guarded("driver", () => (Timer.delay(9), log("went on"))));
    at(1, () => worker.suspend());
    waiter("stopper", 3, () => worker.stop(), 2);
  }),

  scenario("a deletion spins out the Timer.delay of a finally", ["9 powered down"], () => {
    const worker = library("worker", 1, () => {
      try {
        work(0);
      } finally {
        Timer.delay(9);
        log("powered down");
      }
    });
    at(2, () => worker.delete());
  }),

  scenario("deletion in a base constructor", ["2 constructor finally"], () => {
    class Base {
      constructor() {
        guarded("constructor", () => work(9));
      }
    }
    class Derived extends Base {
      field = log("field");
    }
    const worker = library("worker", 1, () => new Derived());
    at(2, () => worker.delete());
  }),

  scenario("a task deletes itself", ["0 library finally"], () => {
    const worker = library("worker", 1, () => guarded("library", () => (worker.delete(), work(9))));
  }),

  scenario("a finally that returns cannot revive the task", ["2 outer finally"], () => {
    function stubborn() {
      try {
        work(9);
      } finally {
        // eslint-disable-next-line no-unsafe-finally -- the case under test
        return;
      }
    }
    const worker = library("worker", 1, () => guarded("outer", stubborn));
    at(2, () => worker.delete());
  }),

  scenario(
    "a finally that throws is a fault, and no catch sees it",
    ["2 outer finally", '2 fault in task "worker": bus closed'],
    () => {
      function fail() {
        throw new Error("bus closed");
      }
      function careless() {
        try {
          work(9);
        } finally {
          fail();
        }
      }
      const worker = library("worker", 1, () => guarded("outer", careless));
      at(2, () => worker.delete());
    },
  ),

  scenario(
    "clean-up that loops, sleeps and catches runs to its end",
    ["7 inner catch", "7 inner finally", "7 inner went on", "7 closed"],
    () => {
      const worker = library("worker", 1, () => {
        try {
          work(9);
        } finally {
          work(2);
          Timer.delay(3);
          guarded("inner", () => JSON.parse("{"));
          log("closed");
        }
      });
      at(2, () => worker.delete());
    },
  ),

  scenario("a task that is deleted inside a finally finishes it", ["5 closed"], () => {
    const worker = library("worker", 1, () => {
      try {
        work(1);
      } finally {
        work(4);
        log("closed");
      }
      log("went on");
    });
    at(2, () => worker.delete());
  }),

  scenario("stop lets a finally sleep", ["4 other", "7 powered down", "7 stopper"], () => {
    const worker = library("worker", 2, () => {
      try {
        work(9);
      } finally {
        Timer.delay(5);
        log("powered down");
      }
    });
    waiter("stopper", 3, () => worker.stop(20), 2);
    waiter("other", 1, () => preemptible(() => void work(2)));
  }),

  scenario(
    "an overrun outside names the remedy",
    ['20 warning: task "slow" ran for 20.0 ms…yield* preemptible(…'],
    () => {
      configure({ overrunBudget: 10 });
      task("slow", 1, function* () {
        work(20);
        yield* delay(1);
      });
    },
  ),

  ...Object.entries({
    "a loop beneath forEach": () => [20].forEach((ms) => work(ms)),
    "Timer.delay beneath forEach": () => [20].forEach((ms) => Timer.delay(ms)),
    "a getter": () =>
      void {
        get ms() {
          return work(20);
        },
      }.ms,
  }).map(([name, action]) =>
    scenario(
      `an overrun of ${name} blames a native frame`,
      ["20 warning: …a native frame stood in the way…", "20 slow"],
      () => overrun(action),
    ),
  ),

  scenario(
    "an overrun in one call blames none",
    ["22 warning: …pauses only at loops and Timer.delay…", "22 slow"],
    () =>
      overrun(() => {
        [1].forEach((ms) => work(ms));
        work(1);
        spend(20);
      }),
  ),

  scenario(
    "only a plain function is accepted",
    [
      "0 value caught preemptible(): the action must be a function…",
      "0 generator caught preemptible(): the action must be a plain function. Call a generator function with yield*.",
      "0 async caught preemptible(): the action cannot be async…",
    ],
    () => {
      library("value", 1, untyped(5));
      library("generator", 1, function* () {
        yield* delay(1);
      });
      library("async", 1, async () => {});
    },
  ),
];
