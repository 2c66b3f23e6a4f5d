import { currentTask, delay, log, Queue, Semaphore, spawn, yieldNow } from "xs-rtos";
import { compiled, scenario, task, waiter, work } from "../scenario.js";

function* sleepWithCleanUp(name: string) {
  try {
    yield* delay(Infinity);
  } finally {
    log(name, "cleans up");
  }
}

export default [
  scenario("none runs until main returns, then the most urgent first", ["0 main", "0 c", "0 a", "0 b"], () => {
    for (const [name, priority] of Object.entries({ a: 1, b: 1, c: 255 })) {
      task(name, priority, function* () {
        log(name);
      });
    }
    log("main");
  }),
  scenario("the defaults are a numbered name and priority 1", ["0 task1 1 1 undefined", "0 true"], () => {
    const only = spawn({}, function* () {
      log(currentTask() === only);
    });
    log(only.name, only.number, only.priority, currentTask());
  }),
  scenario(
    "passes through the five states",
    ["0 ready", "0 running", "1 blocked", "1 suspended", "6 deleted"],
    (board) => {
      const subject = task("subject", 1, function* () {
        log(subject.state);
        yield* delay(5);
      });
      log(subject.state);
      board.inEventLoop(1, () => {
        log(subject.state);
        subject.suspend();
        log(subject.state);
        subject.resume();
      });
      board.inEventLoop(6, () => log(subject.state));
    },
  ),
  compiled("a more urgent child runs before spawn returns", ["0 child", "0 parent", "0 equal"], () => {
    task("parent", 1, function* () {
      waiter("equal", 1, yieldNow);
      task("child", 2, function* () {
        log("child");
      });
      log("parent");
    });
  }),
  compiled("raising another or lowering itself switches at once", ["0 other", "0 first", "0 other", "0 first"], () => {
    const first = task("first", 3, function* () {
      other.setPriority(4);
      log("first");
      first.setPriority(1);
      log("first");
    });
    const other = task("other", 1, function* () {
      log("other");
      other.setPriority(2);
      log("other");
    });
  }),
  scenario("a ready task whose priority changes goes behind its new equals", ["0 b", "0 c", "0 a"], () => {
    const [a, b] = ["a", "b", "c"].map((name) => waiter(name, name === "a" ? 3 : 2, function* () {}));
    a.setPriority(2);
    b.setPriority(2);
  }),
  scenario("a priority set while suspended holds on resuming", ["0 b", "0 a"], () => {
    const [, b] = ["a", "b"].map((name) => waiter(name, 1, function* () {}));
    b.suspend();
    b.setPriority(2);
    b.resume();
  }),
  scenario("suspensions do not nest, and an early resume is not remembered", ["5 subject"], (board) => {
    const subject = waiter("subject", 1, function* () {});
    subject.resume();
    subject.suspend();
    subject.suspend();
    board.inEventLoop(5, () => subject.resume());
  }),
  compiled("a task that suspends itself stops there", ["0 before", "5 after"], (board) => {
    const subject = task("subject", 1, function* () {
      log("before");
      subject.suspend();
      log("after");
    });
    board.inEventLoop(5, () => subject.resume());
  }),
  scenario("a task that suspends itself takes nothing until it is resumed", ["5 1", "5 subject item"], (board) => {
    const queue = new Queue<string>(1);
    queue.trySend("item");
    const subject = waiter("subject", 1, function* () {
      subject.suspend();
      return yield* queue.receive();
    });
    board.inEventLoop(5, () => {
      log(queue.count);
      subject.resume();
    });
  }),
  compiled("a busy task is suspended and resumed from a callback", ["10 suspended", "55 done"], (board) => {
    const busy = waiter("done", 1, () => work(15));
    board.inEventLoop(10, () => {
      busy.suspend();
      log(busy.state);
    });
    board.inEventLoop(50, () => busy.resume());
  }),
  scenario("deletion runs finally blocks, innermost first", ["5 inner cleans up", "5 outer", "5 deleted"], (board) => {
    const subject = task("subject", 1, function* () {
      try {
        yield* sleepWithCleanUp("inner");
      } catch {
        log("never");
      } finally {
        log("outer");
      }
    });
    board.inEventLoop(5, () => {
      subject.delete();
      log(subject.state);
    });
  }),
  scenario("a task deleted before it starts runs nothing", ["0 deleted"], () => {
    const subject = task("subject", 1, () => sleepWithCleanUp("subject"));
    subject.delete();
    log(subject.state);
  }),
  scenario("a suspended task can be deleted", ["6 subject cleans up"], (board) => {
    const subject = task("subject", 1, () => sleepWithCleanUp("subject"));
    board.inEventLoop(5, () => subject.suspend());
    board.inEventLoop(6, () => subject.delete());
    board.inEventLoop(7, () => subject.resume());
  }),
  compiled("a task that deletes itself goes straight to its finally", ["0 finally"], () => {
    task("subject", 1, function* () {
      try {
        currentTask()!.delete();
        log("never");
      } finally {
        log("finally");
      }
    });
  }),
  scenario("a task that deletes itself takes nothing more", ["1 deleted 1"], (board) => {
    const permit = new Semaphore({ initial: 1 });
    const subject = waiter("never", 1, function* () {
      subject.delete();
      yield* permit.take();
    });
    board.inEventLoop(1, () => log(subject.state, permit.count));
  }),
  compiled("a preempted task can be deleted", ["3 finally"], () => {
    const busy = task("busy", 1, function* () {
      try {
        yield* work(100);
      } finally {
        log("finally");
      }
    });
    task("deleter", 2, function* () {
      yield* delay(3);
      busy.delete();
    });
  }),
  scenario(
    "a finally block can make waiting calls that need not block",
    ["5 TIMEOUT", "5 reader last words"],
    (board) => {
      const queue = new Queue<string>(1);
      const subject = task("subject", 1, function* () {
        try {
          yield* delay(100);
        } finally {
          yield* queue.send("last words");
          log(yield* queue.send("more", 0));
        }
      });
      waiter("reader", 2, () => queue.receive());
      board.inEventLoop(5, () => subject.delete());
    },
  ),
  scenario(
    "two tasks can delete each other from their finally blocks",
    ["5 b", "5 a", "5 deleted deleted"],
    (board) => {
      const pair = ["a", "b"].map((name, index) =>
        task(name, 1, function* () {
          try {
            yield* delay(100);
          } finally {
            pair[1 - index].delete();
            log(name);
          }
        }),
      );
      board.inEventLoop(5, () => {
        pair[0].delete();
        log(pair[0].state, pair[1].state);
      });
    },
  ),
  scenario("a victim's finally block can delete its deleter", ["1 deleter cleans up"], () => {
    const victim = task("victim", 1, function* () {
      try {
        yield* delay(100);
      } finally {
        deleter.delete();
      }
    });
    const deleter = task("deleter", 2, function* () {
      yield* delay(1);
      try {
        victim.delete();
        yield* delay(1);
        log("never");
      } finally {
        log("deleter cleans up");
      }
    });
  }),
  scenario("calls on a finished task do nothing", ["1 deleted 1", "2 joiner 7"], (board) => {
    const ended = task("ended", 1, function* () {
      return 7;
    });
    board.inEventLoop(1, () => {
      ended.suspend();
      ended.resume();
      ended.setPriority(9);
      ended.delete();
      log(ended.state, ended.priority);
    });
    waiter("joiner", 1, () => ended.join(), 2);
  }),
  scenario("every joiner gets the result, or its timeout", ["2 hasty TIMEOUT", "5 high 42", "5 low 42"], () => {
    const worker = task("worker", 1, function* () {
      yield* delay(5);
      return 42;
    });
    waiter("low", 2, () => worker.join());
    waiter("high", 3, () => worker.join(50), 1);
    waiter("hasty", 2, () => worker.join(2));
  }),
  scenario(
    "joining a deleted task throws",
    ['5 joiner caught task "worker" was deleted, so it has no result…'],
    (board) => {
      const worker = task("worker", 1, () => delay(100));
      waiter("joiner", 1, () => worker.join());
      board.inEventLoop(5, () => worker.delete());
    },
  ),
  scenario("yielding lets equals run, but nothing less urgent", ["0 a", "0 b", "0 a", "0 b", "0 low"], () => {
    waiter("low", 1, function* () {});
    for (const name of ["a", "b"]) {
      task(name, 2, function* () {
        log(name);
        yield* yieldNow();
        log(name);
        yield* delay(0);
      });
    }
  }),
];
