import {
  abortWait,
  configure,
  cpuLoad,
  delay,
  listTasks,
  log,
  measureCpu,
  Mutex,
  Period,
  Queue,
  select,
  Semaphore,
  spawn,
  spend,
  Timer,
  Watchdog,
  watchStarvation,
} from "xs-rtos";
import { compiled, refused, scenario, task, waiter, work } from "../scenario.js";

export default [
  scenario(
    "the task list says what each living task is doing",
    [
      '2 1 owner sensor blocked 1 4 receive from queue "q" undefined undefined',
      '2 2 urgent undefined blocked 4 4 lock mutex "bus" owner undefined',
      '2 4 selector undefined suspended 1 1 peek at queue "q" or take semaphore "s" undefined undefined',
    ],
    (board) => {
      const [bus, queue] = [new Mutex({ name: "bus" }), new Queue(1, { name: "q" })];
      spawn({ name: "owner", tag: "sensor" }, () => bus.withLock(() => queue.receive()));
      waiter("urgent", 4, () => bus.lock(), 1);
      task("ended", 1, function* () {});
      const selector = task("selector", 1, () => select({ a: queue.peek(), b: new Semaphore({ name: "s" }).take() }));
      board.inEventLoop(2, () => {
        selector.suspend();
        for (const { number, name, tag, state, basePriority, priority, waitsTo, blockedBy, cpuTime } of listTasks()) {
          log(number, name, tag, state, basePriority, priority, waitsTo, blockedBy?.name, cpuTime);
        }
      });
    },
  ),
  compiled("CPU time goes to the task that spent it, and not a callback's", ["50 [12,3]"], (board) => {
    measureCpu();
    for (const [priority, start, ms] of [
      [1, 0, 12],
      [2, 2, 3],
    ]) {
      task(`${priority}`, priority, function* () {
        yield* delay(start);
        yield* work(ms);
        yield* delay(Infinity);
      });
    }
    new Timer({ period: 7 }, () => spend(4)).start();
    board.inEventLoop(50, () => log(listTasks().map(({ cpuTime }) => cpuTime)));
  }),
  scenario(
    "the load covers the time since it was last read",
    ["0 …Call measureCpu() first…", "40 0.25", "80 0"],
    (board) => {
      refused(cpuLoad);
      measureCpu();
      task("busy", 1, () => work(10));
      for (const time of [40, 80]) board.inEventLoop(time, () => log(cpuLoad()));
    },
  ),
  scenario(
    "an aborted delay returns early, and the next does not",
    ["2 true false", "2 first", "12 sleeper"],
    (board) => {
      const sleeper = waiter("sleeper", 1, function* () {
        yield* delay(Infinity);
        log("first");
        yield* delay(10);
      });
      board.inEventLoop(2, () => log(abortWait(sleeper), abortWait(sleeper)));
    },
  ),
  scenario(
    "an aborted wait with no timeout throws an AbortError",
    ['2 AbortError: task "boss" aborted…"a"…"s".'],
    () => {
      const stuck = task("a", 1, function* () {
        try {
          yield* new Semaphore({ name: "s" }).take();
        } catch (error) {
          log(error);
        }
      });
      task("boss", 1, function* () {
        yield* delay(2);
        abortWait(stuck);
      });
    },
  ),
  scenario("an infinite timeout counts as none when aborted", ["2 a caught…aborted…"], (board) => {
    const stuck = waiter("a", 1, () => new Semaphore().take(Infinity));
    board.inEventLoop(2, () => abortWait(stuck));
  }),
  scenario("an aborted period keeps its phase", ["2 0", "10 0"], (board) => {
    const periodic = task("periodic", 1, function* () {
      const period = new Period(10);
      for (let i = 0; i < 2; i++) log(yield* period.wait());
    });
    board.inEventLoop(2, () => abortWait(periodic));
  }),
  scenario("a suspended or ended task has no wait to abort", ["1 false false"], (board) => {
    const [suspended, ended] = [task("a", 1, () => delay(5)), task("b", 1, function* () {})];
    board.inEventLoop(1, () => [suspended.suspend(), log(abortWait(suspended), abortWait(ended))]);
  }),
  scenario(
    "a watchdog reports once what its task is stuck on",
    ['26 fault in task "a": …did not feed its watchdog for 10 ms. It is blocked, waiting to take semaphore "s"…'],
    () => {
      task("a", 1, function* () {
        const watchdog = new Watchdog({ timeout: 10 });
        for (let i = 0; i < 2; i++) {
          yield* delay(8);
          watchdog.feed();
        }
        yield* new Semaphore({ name: "s" }).take();
      });
    },
  ),
  ...Object.entries({
    "is fed": (watchdog: Watchdog) => watchdog.feed(),
    "is stopped": (watchdog: Watchdog) => watchdog.stop(),
    "loses its task": () => {},
  }).map(([name, then]) =>
    scenario(
      `a watchdog reports once a stall after which it ${name}`,
      ['35 fault in task "a": …did not feed its watchdog for 10 ms. It was 15 ms late…'],
      () => {
        const stall = (watchdog: Watchdog) => (spend(10), watchdog.feed(), spend(25), then(watchdog));
        // The compiler puts no point after a call that it cannot follow.
        task("a", 1, function* () {
          (stall as (watchdog: Watchdog) => void)(new Watchdog({ timeout: 10 }));
        });
      },
    ),
  ),
  scenario("a watchdog is quiet once stopped, or once its task has ended", ["50 a"], (board) => {
    const tasks = [waiter("a", 1, () => delay(50)), task("b", 1, () => delay(5)), task("c", 1, () => delay(50))];
    const watchdogs = tasks.map((each) => new Watchdog({ task: each, timeout: 10 }));
    board.inEventLoop(6, () => [watchdogs[0].stop(), tasks[2].delete(), watchdogs.forEach((each) => each.feed())]);
  }),
  compiled("a fault hook can delete the busy task that a watchdog caught", ["10 other"], () => {
    configure({ onFault: (_error, stuck) => stuck?.delete() });
    new Watchdog({ task: task("stuck", 2, () => work(100)), timeout: 10 });
    waiter("other", 1, function* () {});
  }),
  compiled("a starved task is reported once", ['20 warning: task "low" has been ready for 20.0 ms…', "60 low"], () => {
    watchStarvation(20);
    task("hog", 2, () => work(60));
    waiter("low", 1, function* () {});
  }),
  compiled("tasks that share the CPU, sleep or are suspended do not starve", ["100 sleeper"], () => {
    watchStarvation(20);
    waiter("sleeper", 3, () => delay(100));
    waiter("suspended", 1, function* () {}).suspend();
    for (const name of ["a", "b"]) task(name, 2, () => work(40));
  }),
  compiled("starvation is not watched after the watch is ended", ["60 low"], () => {
    watchStarvation(20)();
    task("hog", 2, () => work(60));
    waiter("low", 1, function* () {});
  }),
];
