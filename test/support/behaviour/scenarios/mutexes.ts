import { AbandonedError, abortWait, configure, delay, log, Mutex, type Task, Timer } from "xs-rtos";
import { compiled, refused, scenario, task, untyped, waiter, work } from "../scenario.js";

function* hold(mutex: Mutex, ms: number) {
  yield* mutex.lock();
  yield* delay(ms);
  mutex.unlock();
}

const TOLD = "caught …cannot lock…ended while it held it…";

/** Its result says whether the mutex was abandoned. */
function visit(mutex: Mutex, timeout?: number) {
  return mutex.withLock(() => (mutex.abandoned ? "abandoned" : undefined), timeout);
}

/** low (1) holds `inner`; middle (2) holds `outer` and waits for `inner`; from 2 ms, high (5) waits for `outer`. */
function chain(board, timeout?: number) {
  const [inner, outer] = [new Mutex(), new Mutex()];
  const low = task("low", 1, () => hold(inner, 1000));
  const middle = task("middle", 2, function* () {
    yield* delay(1);
    yield* outer.withLock(() => visit(inner));
  });
  const high = waiter("high", 5, () => visit(outer, timeout), 2);
  const after = (time: number, action: () => unknown) =>
    board.inEventLoop(time, () => {
      action();
      log(low.priority, middle.priority);
    });
  after(3, () => {});
  return { low, middle, high, after };
}

export default [
  scenario("goes to the most urgent waiter, then the longest waiting", ["5 high", "5 early", "5 late"], () => {
    const mutex = new Mutex();
    task("owner", 1, () => hold(mutex, 5));
    waiter("late", 2, () => visit(mutex), 2);
    waiter("early", 2, () => visit(mutex), 1);
    waiter("high", 3, () => visit(mutex), 3);
  }),
  scenario("tryLock and a timeout fail while another task owns it", ["0 false", "2 other TIMEOUT"], () => {
    const mutex = new Mutex();
    task("owner", 2, () => hold(mutex, 5));
    waiter("other", 1, function* () {
      log(mutex.tryLock());
      return yield* mutex.lock(2);
    });
  }),
  scenario("a recursive one is free after as many unlocks as locks", ["3 other"], () => {
    const mutex = new Mutex({ recursive: true });
    task("owner", 1, function* () {
      yield* mutex.lock();
      yield* mutex.lock(0);
      mutex.tryLock();
      for (let i = 0; i < 3; i++) {
        yield* delay(1);
        mutex.unlock();
      }
    });
    waiter("other", 2, () => visit(mutex), 0.5);
  }),
  scenario(
    "withLock returns the result, and a throw leaves it abandoned",
    ["0 a caught broken", "0 b 0", "1 c 2"],
    () => {
      const mutex = new Mutex();
      waiter("a", 1, () =>
        mutex.withLock(() => {
          throw new Error("broken");
        }),
      );
      waiter("b", 1, () => mutex.withLock(() => (mutex.abandoned ? 0 : 1)));
      waiter("c", 1, () =>
        mutex.withLock(function* () {
          yield* delay(1);
          return 2;
        }),
      );
    },
  ),
  scenario("withLock skips its body on a timeout", ["2 other TIMEOUT"], () => {
    const mutex = new Mutex();
    task("owner", 2, () => hold(mutex, 5));
    waiter("other", 1, () => mutex.withLock(() => log("never"), 2));
  }),
  compiled("inheritance keeps a middling task from delaying an urgent one", ["5 high", "25 middle", "25 low"], () => {
    const mutex = new Mutex();
    waiter("low", 1, () => mutex.withLock(() => work(5)));
    waiter("middle", 2, () => work(20), 2);
    waiter("high", 3, () => visit(mutex), 1);
  }),
  scenario("a boost along a chain ends with a timeout", ["3 5 5", "6 high TIMEOUT", "7 2 2"], (board) => {
    chain(board, 4).after(7, () => {});
  }),
  scenario("a boost follows the waiter's priority", ["3 5 5", "4 9 9", "5 2 2"], (board) => {
    const { high, after } = chain(board);
    after(4, () => high.setPriority(9));
    after(5, () => high.setPriority(1));
  }),
  scenario(
    "a boost outlasts a change of the owner's priority",
    ["3 5 5", "4 5 5", "5 7 5", "6 5 5", "7 3 2"],
    (board) => {
      const { low, high, after } = chain(board);
      after(4, () => low.setPriority(4));
      after(5, () => low.setPriority(7));
      after(6, () => low.setPriority(3));
      after(7, () => high.delete());
    },
  ),
  scenario("a suspended waiter lends nothing", ["3 5 5", "4 2 2", "5 5 5", "6 1 5", "7 5 5"], (board) => {
    const { middle, high, after } = chain(board);
    after(4, () => high.suspend());
    after(5, () => high.resume());
    after(6, () => middle.suspend());
    after(7, () => middle.resume());
  }),
  scenario("an aborted waiter lends nothing", ["3 5 5", "4 2 2", "4 high caught…aborted…"], (board) => {
    const { high, after } = chain(board);
    after(4, () => abortWait(high));
  }),
  scenario("deleting the middle of a chain frees both ends", ["3 5 5", "4 1 …", `4 high ${TOLD}`], (board) => {
    const { middle, after } = chain(board);
    after(4, () => middle.delete());
  }),
  scenario("an unlock keeps the boost owed through another mutex", ["2 5", "2 high", "3 3", "3 middle", "4 1"], () => {
    const mutexes = [new Mutex(), new Mutex()];
    const owner = task("owner", 1, function* () {
      for (const mutex of mutexes) yield* mutex.lock();
      yield* delay(2);
      for (const mutex of mutexes) {
        log(owner.priority);
        mutex.unlock();
        yield* delay(1);
      }
      log(owner.priority);
    });
    waiter("high", 5, () => visit(mutexes[0]), 1);
    waiter("middle", 3, () => visit(mutexes[1]), 1);
  }),
  scenario(
    "a timeout breaks a cycle, and its boost goes",
    ["3 9 9", "4 urgent TIMEOUT", "5 2 2", "7 a TIMEOUT", "7 b"],
    (board) => {
      const [first, second] = [new Mutex(), new Mutex()];
      const cross = (own: Mutex, other: Mutex, timeout?: number) =>
        own.withLock(function* () {
          yield* delay(1);
          return yield* visit(other, timeout);
        });
      const a = waiter("a", 2, () => cross(first, second, 6));
      const b = waiter("b", 1, () => cross(second, first));
      waiter("urgent", 9, () => visit(first, 2), 2);
      for (const time of [3, 5]) board.inEventLoop(time, () => log(a.priority, b.priority));
    },
  ),
  scenario(
    "a cycle with no timeout is a fault, and deleting one task ends it",
    ['1 fault in task "b": Deadlock: task "b" waits to lock mutex "x", held by task "a"; task "a"…"y"…', `5 b ${TOLD}`],
    (board) => {
      const [x, y] = [new Mutex({ name: "x" }), new Mutex({ name: "y" })];
      const cross = (name: string, own: Mutex, other: Mutex) =>
        waiter(name, 1, function* () {
          yield* own.lock();
          yield* delay(1);
          return yield* visit(other);
        });
      const a = cross("a", x, y);
      cross("b", y, x);
      board.inEventLoop(5, () => a.delete());
    },
  ),
  ...Object.entries({
    "is deleted": (mutex: Mutex) => hold(mutex, 100),
    "is deleted in withLock": (mutex: Mutex) => mutex.withLock(() => delay(100)),
    "is deleted at depth 2": (mutex: Mutex) => mutex.withLock(() => hold(mutex, 100)),
    *returns(mutex: Mutex) {
      yield* mutex.lock();
      yield* delay(5);
    },
  }).map(([how, body]) =>
    scenario(
      `only the next lock throws when the owner ${how}`,
      [`5 next ${TOLD}`, "5 later abandoned", "5 last"],
      (board) => {
        const mutex = new Mutex({ recursive: true });
        const owner = task("owner", 1, () => body(mutex));
        for (const name of ["next", "later", "last"]) waiter(name, 2, () => visit(mutex), 1);
        board.inEventLoop(how === "returns" ? 6 : 5, () => owner.delete());
      },
    ),
  ),
  ...Object.entries({
    *lock(mutex: Mutex) {
      yield* mutex.lock();
    },
    *"lock with a timeout"(mutex: Mutex) {
      yield* mutex.lock(0);
    },
    *tryLock(mutex: Mutex) {
      mutex.tryLock();
    },
    *withLock(mutex: Mutex) {
      yield* mutex.withLock(() => log("body"));
    },
    "withLock as a value": (mutex: Mutex) => mutex.withLock(() => log("body"), 5),
  }).map(([name, take]) =>
    scenario(
      `${name} throws an AbandonedError once, and leaves it unlocked`,
      ['0 true AbandonedError task "next" cannot lock mutex "bus": task "owner" ended while…', "0 undefined true"],
      () => {
        const mutex = new Mutex({ name: "bus" });
        task("owner", 2, () => mutex.lock());
        task("next", 1, function* () {
          try {
            yield* take(mutex);
          } catch (error) {
            log(error instanceof AbandonedError, (error as Error).name, (error as Error).message);
          }
          log(mutex.owner, mutex.tryLock());
          mutex.unlock();
        });
      },
    ),
  ),
  scenario(
    "a task that throws abandons what it locked, but not what withLock did",
    [`0 a ${TOLD}`, "0 b abandoned"],
    () => {
      const [held, scoped] = [new Mutex(), new Mutex()];
      configure({ onFault() {} });
      task("owner", 2, function* () {
        yield* held.lock();
        yield* scoped.withLock(() => JSON.parse("{"));
      });
      waiter("a", 1, () => visit(held));
      waiter("b", 1, () => visit(scoped));
    },
  ),
  scenario(
    "a stopped task's clean-up can lock it again, and the next task is told",
    ["5 off", `5 next ${TOLD}`],
    () => {
      const mutex = new Mutex();
      const owner = task("owner", 2, function* () {
        try {
          yield* mutex.withLock(() => delay(100));
        } finally {
          yield* mutex.withLock(() => log("off"));
        }
      });
      waiter("next", 1, () => visit(mutex), 1);
      task("stopper", 3, function* () {
        yield* delay(5);
        yield* owner.stop();
      });
    },
  ),
  ...[3, 30].map((ms) =>
    compiled(
      `a lock that clean-up takes is ${ms > 10 ? "abandoned if that is cut short" : "whole if that finishes"}`,
      ["20 next" + (ms > 10 ? ` ${TOLD}` : "")],
      () => {
        const mutex = new Mutex();
        configure({ onFault() {} });
        const owner = task("owner", 2, function* () {
          try {
            yield* delay(100);
          } finally {
            yield* mutex.withLock(() => delay(ms));
          }
        });
        task("stopper", 1, () => owner.stop(10));
        waiter("next", 1, () => visit(mutex), 20);
      },
    ),
  ),
  scenario(
    "recover runs as the next owner, until it has once returned",
    ["5 recover a", "5 a caught not yet", "5 recover b", "5 b abandoned", "5 c"],
    (board) => {
      const mutex: Mutex = new Mutex({
        recover() {
          log("recover", mutex.owner!.name);
          if (mutex.owner!.name === "a") throw new Error("not yet");
        },
      });
      const owner = task("owner", 1, () => hold(mutex, 100));
      for (const name of ["a", "b", "c"]) waiter(name, 2, () => visit(mutex), 1);
      board.inEventLoop(5, () => owner.delete());
    },
  ),
  scenario(
    "recover must be a plain function",
    ["0 …recover must be a function…", "0 …recover cannot wait…", "0 …recover must be a plain function…"],
    () => refused(...[5, function* () {}, async () => {}].map((each) => () => new Mutex({ recover: untyped(each) }))),
  ),
  ...[(woken: Task) => woken.delete(), (woken: Task) => woken.suspend()].map((stop, index) =>
    scenario(`the wake-up of a ${index ? "suspended" : "deleted"} waiter passes on`, ["5 second"], () => {
      const mutex = new Mutex();
      task("owner", 3, function* () {
        yield* hold(mutex, 5);
        stop(first);
      });
      const first = waiter("first", 2, () => visit(mutex));
      waiter("second", 1, () => visit(mutex));
    }),
  ),
  scenario("a suspended owner keeps it", ["20 other"], () => {
    const mutex = new Mutex();
    const owner = task("owner", 2, () => hold(mutex, 5));
    waiter("other", 1, () => visit(mutex));
    new Timer({ period: 1 }, () => owner.suspend()).start();
    new Timer({ period: 20 }, () => owner.resume()).start();
  }),
];
