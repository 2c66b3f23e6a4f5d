import {
  configure,
  critical,
  delay,
  delayUntil,
  enterCritical,
  exitCritical,
  Interrupt,
  listTasks,
  lockScheduler,
  log,
  Mutex,
  Period,
  Queue,
  Semaphore,
  spawn,
  Timer,
  unlockScheduler,
  yieldNow,
} from "xs-rtos";
import { refused, scenario, task, untyped, waiter } from "../scenario.js";

export default [
  scenario(
    "unlocking another task's mutex",
    ['0 task "thief" cannot unlock mutex "bus", which task "owner" holds…', "0 owner", "5 thief"],
    () => {
      const bus = new Mutex({ name: "bus" });
      task("owner", 2, () => bus.withLock(() => delay(5)));
      waiter("thief", 1, function* () {
        refused(() => bus.unlock());
        log(bus.owner?.name);
        yield* bus.lock();
      });
    },
  ),
  scenario(
    "unlocking a free mutex, or using one outside a task",
    ['0 Only a task can own mutex "bus"…', '0 a handler…cannot unlock mutex "bus"…', '0 task "a"…which no task holds…'],
    () => {
      const bus = new Mutex({ name: "bus" });
      refused(
        () => bus.tryLock(),
        () => bus.unlock(),
      );
      task("a", 1, function* () {
        refused(() => bus.unlock());
      });
    },
  ),
  scenario("relocking a plain mutex", ['0 task "a" already holds mutex "bus"…recursive: true…', "0 undefined"], () => {
    const bus = new Mutex({ name: "bus" });
    task("a", 1, function* () {
      yield* bus.lock();
      try {
        yield* bus.lock(10);
      } catch (error) {
        log((error as Error).message);
      }
      bus.unlock();
      log(bus.owner);
    });
  }),
  scenario(
    "waiting in main, a handler or a timer callback",
    [
      "0 Cannot wait to sleep in a handler, a callback or main()…",
      '0 fault in interrupt "rx": Cannot wait to receive from queue "q" in a handler…trySend()…',
      '1 fault in timer "t": Cannot wait to send to queue "q" in a handler…',
      "2 reader 1",
    ],
    () => {
      const queue = new Queue<number>(2, { name: "q" });
      queue.trySend(1);
      refused(() => untyped(delay)(1));
      new Interrupt({ name: "rx" }, () => untyped(queue).receive()).raise();
      new Timer({ name: "t", period: 1 }, () => untyped(queue).send(2)).start();
      waiter("reader", 1, () => queue.receive(), 2);
    },
  ),
  ...[
    { place: "a critical section", enter: enterCritical, leave: exitCritical },
    { place: "a scheduler lock", enter: lockScheduler, leave: unlockScheduler },
  ].flatMap(({ place, enter, leave }) => [
    scenario(
      `waiting inside ${place}, even if the wait would not block`,
      [
        `0 a caught task "a" cannot wait to take semaphore "s" inside ${place}. Leave it first.`,
        `0 b caught task "b" cannot wait to sleep inside ${place}…`,
        `0 c caught task "c" cannot wait to sleep inside ${place}…`,
        `0 d caught task "d" cannot wait to lock mutex "m" inside ${place}…`,
        "0 e",
      ],
      () => {
        const permit = new Semaphore({ name: "s", initial: 1 });
        const mutex = new Mutex({ name: "m" });
        const waits = { a: () => permit.take(), b: () => delay(1), c: yieldNow, d: () => mutex.lock() };
        for (const [name, wait] of Object.entries({ ...waits, e: () => permit.take(0) })) {
          waiter(name, 1, function* () {
            enter();
            try {
              return yield* wait();
            } finally {
              leave();
            }
          });
        }
      },
    ),
    scenario(`leaving ${place} that was not entered`, ['0 a caught task "a" called …() without …(). Pair…'], () => {
      waiter("a", 1, function* () {
        leave();
      });
    }),
    scenario(`ending inside ${place}`, ['0 fault in task "a": task "a" ended inside…', "0 other"], () => {
      task("a", 2, function* () {
        enter();
      });
      waiter("other", 1, function* () {});
    }),
    scenario(`a callback that leaves ${place} open`, ["1 fault in a handler…was left open…", "2 other"], () => {
      new Timer({ period: 1 }, () => enter()).start();
      waiter("other", 1, () => delay(2));
    }),
  ]),
  scenario(
    "a forgotten yield* that the compiler cannot see, before the task ends",
    ['0 fault in task "a": task "a" made a call to send to queue "q" without yield*…', "1 0"],
    (board) => {
      const queue = new Queue(1, { name: "q" });
      task("a", 1, function* () {
        untyped(queue).send(1);
      });
      board.inEventLoop(1, () => log(queue.count));
    },
  ),
  scenario(
    "a forgotten yield* in an endless loop",
    ['0 fault in task "a": task "a" made a call to sleep without yield*…'],
    () => {
      task("a", 1, function* () {
        for (;;) untyped(delay)(1);
      });
    },
  ),
  scenario("yield in place of yield*", ['0 fault in task "a": task "a" made a call to sleep without yield*…'], () => {
    const body = function* () {
      yield untyped(delay)(1);
    };
    task("a", 1, untyped(body));
  }),
  scenario(
    "a bare yield, or a yielded value",
    ['0 fault in task "a": task "a" used a bare yield…', '0 fault in task "b": task "b" used yield 5…'],
    () => {
      const yields = function* (value?: number) {
        yield value;
      };
      task("a", 1, () => untyped(yields()));
      task("b", 1, () => untyped(yields(5)));
    },
  ),
  scenario(
    "a body that is not a generator function",
    [
      '0 task "a": the body must be a generator function…waitFor…"AsyncFunction".',
      '0 task "a": the body must be a generator function…"AsyncGeneratorFunction".',
      '0 task "a": the body must be a generator function…"a plain function".',
      '0 task "a": the body must be a generator function…"Generator".',
      '0 task "a": the body must be a generator function…undefined.',
      "0 0",
    ],
    () => {
      const bodies = [async () => {}, async function* () {}, () => {}, untyped(function* () {})(), undefined];
      refused(...bodies.map((body) => () => task("a", 1, untyped(body))));
      log(listTasks().length);
    },
  ),
  ...[-1, NaN, "5", null].map((time) =>
    scenario(
      `a time of ${typeof time} ${time}`,
      [
        `0 a caught task "a" cannot sleep: the delay must be a number of ms, 0 or more, not …${time}…`,
        time === -1 ? "0 b" : '0 b caught task "b" cannot sleep: the time must be…',
        '0 c caught task "c" cannot receive from queue "q": the timeout must be…',
        '0 d caught task "d" cannot lock mutex "m": the timeout must be…',
        "1 1 undefined",
      ],
      (board) => {
        const queue = new Queue(1, { name: "q" });
        const mutex = new Mutex({ name: "m" });
        queue.trySend(1);
        waiter("a", 1, () => delay(untyped(time)));
        waiter("b", 1, () => delayUntil(untyped(time)));
        waiter("c", 1, () => queue.receive(untyped(time)));
        waiter("d", 1, () => mutex.lock(untyped(time)));
        board.inEventLoop(1, () => log(queue.count, mutex.owner));
      },
    ),
  ),
  ...[0, 256, 1.5, NaN, "2"].map((priority) =>
    scenario(
      `a priority of ${typeof priority} ${priority}`,
      ['0 task "b": priority must be a whole number from 1 to 255…', '0 task "a": priority must be…', "0 3 1"],
      () => {
        const existing = task("a", 3, function* () {});
        refused(
          () => task("b", untyped(priority), function* () {}),
          () => existing.setPriority(untyped(priority)),
        );
        log(existing.priority, listTasks().length);
      },
    ),
  ),
  ...[0, -1, 1.5, NaN, Infinity, undefined].map((length) =>
    scenario(`a queue length of ${length}`, [`0 queue "q": length must be a whole number…not ${length}.`], () => {
      refused(() => new Queue(untyped(length), { name: "q" }));
    }),
  ),
  scenario(
    "bad options",
    [
      '0 spawn(): each option must be one of name, priority, tag, not "prio".',
      "0 spawn(): the options must be an object, not a function.",
      '0 semaphore "s": initial must be a whole number from 0 to 2, not 3.',
      "0 an unnamed semaphore: max must be…",
      "0 new Period(): period must be…",
      '0 timer "t": the callback cannot wait…',
      "0 critical(): the action cannot be async…",
    ],
    () => {
      refused(
        () => spawn(untyped({ prio: 2 }), function* () {}),
        () => untyped(spawn)(function* () {}),
        () => new Semaphore({ name: "s", max: 2, initial: 3 }),
        () => new Semaphore({ max: 0 }),
        () => new Period(0),
        () =>
          new Timer(
            { name: "t", period: 1 },
            untyped(function* () {}),
          ),
        () => critical(async () => {}),
      );
    },
  ),
  scenario(
    "one bad setting changes none",
    ["0 configure(): mode must be one of preemptive, cooperative, hybrid…"],
    () => {
      refused(() => configure({ onIdle: () => log("never"), mode: untyped("eager") }));
    },
  ),
  scenario("a task that joins itself", ['0 a caught task "a" cannot join itself…'], () => {
    const self = waiter("a", 1, function* () {
      yield* self.join();
    });
  }),
  scenario(
    "blocking in a finally block during deletion",
    ["1 outer", '1 fault in task "a": task "a" cannot wait to sleep while it is being deleted…', "1 deleted"],
    (board) => {
      const subject = task("a", 1, function* () {
        try {
          try {
            yield* delay(100);
          } finally {
            yield* delay(1);
          }
        } finally {
          log("outer");
        }
      });
      board.inEventLoop(1, () => {
        subject.delete();
        log(subject.state);
      });
    },
  ),
];
