/** Once a task's deletion has begun, only its `finally` blocks run, and they run to their end or say why not. */
import { currentTask, delay, log, Mutex, type Op, Queue, Semaphore, spend, type Task, toPromise } from "xs-rtos";
import { compiled, scenario, task, untyped, waiter, work } from "../scenario.js";
import { relay, waitsInCleanUp, withCleanUp } from "./other-files/uncompiled.js";

const SKIPPED =
  'fault in task "subject": task "subject" cannot wait to … so the rest of that finally block was skipped…';

/** Runs `body` inside a `catch` and a `finally`, and ends it at 5 ms by each of the two ways. */
function ended(name: string, expected: string[], body: () => Op<unknown>) {
  const ways = { deleted: (subject: Task) => (subject.delete(), delay(0)), stopped: (subject: Task) => subject.stop() };
  return Object.entries(ways).map(([way, end]) =>
    compiled(`${way}: ${name}`, expected, () => {
      const subject = task("subject", 1, function* () {
        try {
          yield* body();
          log("carried on");
        } catch {
          log("revived");
        } finally {
          log("outer");
        }
      });
      task("ender", 2, function* () {
        yield* delay(5);
        yield* end(subject);
      });
    }),
  );
}

function* fail(message: string): Op<void> {
  try {
    yield* delay(100);
  } finally {
    untyped(() => {
      throw new Error(message);
    })();
  }
}

function* powerDown(ms: number): Op<void> {
  try {
    yield* delay(100);
  } finally {
    log("powering down");
    yield* delay(ms);
    log("off");
  }
}

function modem(ms: number) {
  return task("subject", 1, function* () {
    try {
      yield* powerDown(ms);
      log("carried on");
    } finally {
      log("outer");
    }
  });
}

/** A chain of tasks, each of which deletes the next as it is deleted. */
function chain(level: number, cleanUp?: (child: Task | undefined) => void): Task {
  return task(`level ${level}`, 1, function* () {
    const child = level > 1 ? chain(level - 1, cleanUp) : undefined;
    try {
      yield* delay(Infinity);
    } finally {
      if (cleanUp) cleanUp(child);
      else child?.delete();
      if (level <= 4) log(level);
    }
  });
}

/* eslint-disable no-unsafe-finally -- what these do to a deletion is under test */
export default [
  ...ended("no catch gets a clean-up's error", ["5 outer", '5 fault in task "subject": a'], () => fail("a")),
  ...ended(
    "each clean-up's error is a fault",
    ["5 outer", '5 fault in task "subject": a', '5 fault in task "subject": b', '5 fault in task "subject": c'],
    function* () {
      try {
        try {
          yield* fail("a");
        } finally {
          throw new Error("b");
        }
      } finally {
        for (const message of "c") throw new Error(message);
      }
    },
  ),
  ...ended("a retry loop does not retry", ["5 outer", '5 fault in task "subject": a'], function* () {
    for (;;) {
      try {
        return yield* fail("a");
      } catch ({ message }: any) {
        log("retrying", message);
      }
    }
  }),
  ...ended("a return from a finally block does not revive the caller", ["5 outer"], function* () {
    try {
      yield* delay(100);
    } finally {
      return 1;
    }
  }),
  ...ended("nor does a jump revive its loop", ["0 round", "5 outer"], function* () {
    for (;;) {
      try {
        log("round");
        yield* delay(100);
      } finally {
        continue;
      }
    }
  }),
  ...ended("a clean-up that has begun runs to its end", ["8 done", "8 outer"], function* () {
    try {
      yield* delay(1);
    } finally {
      yield* work(7);
      log("done");
    }
  }),
  ...ended("a clean-up catches the errors of what it calls", ["5 caught a", "5 outer"], function* () {
    function* careful(): Op<void> {
      try {
        yield* delay(0);
        throw new Error("a");
      } catch (error) {
        log("caught", (error as Error).message);
      }
    }
    try {
      yield* delay(100);
    } finally {
      yield* careful();
    }
  }),
  ...ended("through uncompiled code", ["5 inner", "5 wrapper", "5 outer"], () =>
    withCleanUp(
      () =>
        relay(
          (function* (): Op<void> {
            try {
              yield* delay(100);
            } finally {
              for (const word of ["inner"]) log(word);
            }
          })(),
        ),
      () => log("wrapper"),
    ),
  ),

  compiled(
    "a wait that a clean-up is already in is refused",
    ["100 powering down", "105 outer", `105 ${SKIPPED}`],
    (board) => {
      const subject = modem(10);
      board.inEventLoop(105, () => subject.delete());
    },
  ),
  compiled("unless it has what it waited for", ["5 got 7", "5 deleted"], () => {
    const queue = new Queue<number>(1);
    const subject = task("subject", 1, function* () {
      try {
        yield* delay(1);
      } finally {
        log("got", yield* queue.receive());
      }
      log("carried on");
    });
    task("ender", 2, function* () {
      yield* delay(5);
      queue.trySend(7);
      subject.delete();
      log(subject.state);
    });
  }),
  compiled("a task that deletes itself in its clean-up finishes that", ["0 a", "0 b", "0 outer"], () => {
    task("subject", 1, function* () {
      try {
        try {
          yield* delay(0);
        } finally {
          currentTask()!.delete();
          for (const word of "ab") log(word);
        }
        log("carried on");
      } finally {
        log("outer");
      }
    });
  }),
  compiled("a tree is cleaned up from its leaves, at any depth", ["5 1", "5 2", "5 3", "5 4", "5 deleted"], (board) => {
    const root = chain(120);
    board.inEventLoop(5, () => (root.delete(), log(root.state)));
  }),
  scenario(
    "all of a tree has ended when its root's deletion returns",
    ["5 …", "5 …", "5 …", "5 …", "5 60"],
    (board) => {
      let count = 0;
      const root = chain(60, (child) => (child?.delete(), count++));
      board.inEventLoop(5, () => (root.delete(), log(count)));
    },
  ),
  scenario(
    "a plain function goes on after the clean-up of the child that it deletes",
    ["5 1", "5 closed", "5 2"],
    (board) => {
      const root = chain(2, (child) => child && (child.delete(), log("closed")));
      board.inEventLoop(5, () => root.delete());
    },
  ),
  scenario("toPromise is rejected with a clean-up's error", ["5 rejected a"], (board) => {
    let subject: Task;
    toPromise(() => ((subject = currentTask()!), fail("a"))).catch((error) => log("rejected", error.message));
    board.inEventLoop(5, () => subject.delete());
  }),

  compiled("stop lets a clean-up wait", ["5 powering down", "15 off", "15 outer", "15 stopper", "15 deleted"], () => {
    const subject = modem(10);
    const stopper = waiter("stopper", 2, () => subject.stop(50), 5);
    task("watcher", 3, function* () {
      yield* stopper.join();
      log(subject.state);
    });
  }),
  compiled("stop deletes at its timeout", ["5 powering down", "9 outer", `9 ${SKIPPED}`, "9 stopper TIMEOUT"], () => {
    const subject = modem(10);
    waiter("stopper", 2, () => subject.stop(4), 5);
  }),
  compiled("even if its caller has gone", ["5 powering down", "9 outer", `9 ${SKIPPED}`], (board) => {
    const subject = modem(10);
    const stopper = waiter("stopper", 2, () => subject.stop(4), 5);
    board.inEventLoop(6, () => stopper.delete());
  }),
  compiled("stop leaves a clean-up in its wait", ["100 powering down", "110 off", "110 outer", "110 stopper"], () => {
    const subject = modem(10);
    waiter("stopper", 2, () => subject.stop(), 105);
  }),
  compiled("two can stop one task", ["5 powering down", "15 off", "15 outer", "15 second", "15 first"], () => {
    const subject = modem(10);
    waiter("first", 2, () => subject.stop(), 5);
    waiter("second", 3, () => subject.stop(50), 7);
  }),
  compiled("stop resumes a suspended task", ["5 powering down", "15 off", "15 outer", "15 stopper"], (board) => {
    const subject = modem(10);
    board.inEventLoop(2, () => subject.suspend());
    waiter("stopper", 2, () => subject.stop(), 5);
  }),
  compiled("a clean-up under stop is preempted", ["7 urgent", "11 done", "11 stopper"], () => {
    const subject = task("subject", 1, function* () {
      try {
        yield* delay(100);
      } finally {
        for (let i = 0; i < 6; i++) spend(1);
        log("done");
      }
    });
    waiter("stopper", 2, () => subject.stop(), 5);
    waiter("urgent", 3, () => delay(7));
  }),
  compiled("a tree is stopped from its leaves", ["6 1", "7 2", "8 3", "8 stopper"], () => {
    const branch = (level: number): Task =>
      task(`level ${level}`, 1, function* () {
        const child = level > 1 ? branch(level - 1) : undefined;
        try {
          yield* delay(Infinity);
        } finally {
          if (child) yield* child.stop();
          yield* delay(1);
          log(level);
        }
      });
    const root = branch(3);
    waiter("stopper", 2, () => root.stop(), 5);
  }),
  scenario("stop takes a task out of its wait, and marks its mutex", ["5 stopper", "5 1 true"], () => {
    const mutex = new Mutex();
    const signal = new Semaphore();
    const subject = task("subject", 1, () => mutex.withLock(() => signal.take()));
    const stopper = waiter("stopper", 2, () => subject.stop(), 5);
    task("watcher", 3, function* () {
      yield* stopper.join();
      signal.give();
      log(signal.count, mutex.abandoned);
    });
  }),
  scenario("a task that has not started, or has ended, is stopped at once", ["0 first", "0 second"], () => {
    const subject = task("subject", 1, function* () {
      log("started");
    });
    const first = waiter("first", 3, () => subject.stop());
    waiter("second", 2, function* () {
      yield* first.join();
      return yield* subject.stop(0);
    });
  }),
  scenario(
    "stop refuses misuse, and changes nothing",
    [
      '0 self caught task "self" cannot stop itself…',
      '0 stopper caught … cannot stop task "subject": the timeout…',
      "9 subject",
    ],
    () => {
      const subject = waiter("subject", 1, () => delay(9));
      waiter("self", 3, () => currentTask()!.stop());
      waiter("stopper", 2, () => subject.stop(-1));
    },
  ),
  scenario(
    "an uncompiled clean-up cannot wait, even under stop",
    ['5 fault in task "subject": task "subject" cannot wait to … not compiled as task code…', "5 stopper"],
    () => {
      const subject = task("subject", 1, () => untyped(relay)(waitsInCleanUp(() => delay(100))));
      waiter("stopper", 2, () => subject.stop(), 5);
    },
  ),
];
