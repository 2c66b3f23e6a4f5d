import {
  configure,
  critical,
  currentTask,
  delay,
  enterCritical,
  exitCritical,
  Interrupt,
  lockScheduler,
  log,
  Semaphore,
  spend,
  Timer,
  unlockScheduler,
  yieldNow,
} from "xs-rtos";
import { compiled, refused, scenario, task, waiter, work } from "../scenario.js";

/** Equal tasks that each need `ms` of CPU, and log when they take over from another. */
function compete(names: string[], ms: number, from = 0) {
  let last = "";
  for (const name of names) {
    task(name, 1, function* () {
      if (from) yield* delay(from);
      for (let spent = 0; spent < ms; spent++) {
        if (last !== name) log((last = name));
        spend(1);
      }
    });
  }
}

/** An interrupt at 2 ms, a timer at 3 ms and an urgent task at 4 ms. */
function interfere(board) {
  new Interrupt({ pin: 1 }, () => log("handler"));
  board.inHardware(2, () => board.interrupts.setPin(1, 1));
  new Timer({ period: 3 }, () => log("timer")).start();
  waiter("urgent", 9, () => delay(4));
}

export default [
  compiled("equals take turns at multiples of the slice", ["0 a", "10 b", "20 c", "30 a", "35 b", "40 c"], () => {
    compete(["a", "b", "c"], 15);
  }),
  compiled("slice boundaries do not move with the work's start", ["7 a", "10 b", "18 a"], () => {
    compete(["a", "b"], 8, 7);
  }),
  compiled("the slice can be set", ["0 a", "3 b", "6 a", "8 b"], () => {
    configure({ timeSlice: 3 });
    compete(["a", "b"], 5);
  }),
  compiled("an infinite slice turns round robin off", ["0 a", "25 b"], () => {
    configure({ timeSlice: Infinity });
    compete(["a", "b"], 25);
  }),
  compiled("a preempted task goes behind its equals", ["0 a", "2 urgent", "2 b", "7 a"], () => {
    compete(["a", "b"], 5);
    waiter("urgent", 2, () => delay(2));
  }),
  compiled("an equal that wakes waits for the slice's end", ["10 equal", "15 busy"], () => {
    waiter("equal", 1, () => delay(2));
    waiter("busy", 1, () => work(15));
  }),
  compiled("slices never let in a less urgent task", ["25 high", "25 low"], () => {
    waiter("low", 1, function* () {});
    waiter("high", 2, () => work(25));
  }),
  scenario(
    "cooperative mode switches only at a wait or a yield",
    ["25 yields", "25 urgent", "25 equal", "25 busy"],
    () => {
      configure({ mode: "cooperative" });
      waiter("urgent", 2, () => delay(2));
      waiter("busy", 1, function* () {
        yield* work(25);
        log("yields");
        yield* yieldNow();
      });
      waiter("equal", 1, function* () {});
    },
  ),
  scenario("cooperative mode does not switch at a give, or at a wait that need not block", ["0 low", "0 high"], () => {
    configure({ mode: "cooperative" });
    const [signal, free] = [new Semaphore(), new Semaphore({ initial: 1 })];
    waiter("high", 2, () => signal.take());
    waiter("low", 1, function* () {
      signal.give();
      yield* free.take();
    });
  }),
  compiled(
    "cooperative mode still runs handlers and timers",
    ["2 handler", "3 timer", "8 busy", "8 urgent"],
    (board) => {
      configure({ mode: "cooperative" });
      interfere(board);
      waiter("busy", 1, () => work(8));
    },
  ),
  compiled(
    "hybrid mode switches after an interrupt, and not for a timeout",
    ["15 woken", "15 sleeper", "25 busy"],
    (board) => {
      configure({ mode: "hybrid" });
      const signal = new Semaphore();
      new Interrupt({ pin: 1 }, () => signal.give());
      board.inHardware(15, () => board.interrupts.setPin(1, 1));
      waiter("woken", 3, () => signal.take());
      waiter("sleeper", 2, () => delay(2));
      waiter("busy", 1, () => work(25));
    },
  ),
  compiled("hybrid mode has no round robin, even after an interrupt", ["0 a", "25 b"], () => {
    configure({ mode: "hybrid" });
    new Interrupt({ period: 7 }, () => {});
    compete(["a", "b"], 25);
  }),
  compiled("the mode can change while tasks run", ["5 urgent", "5 busy"], () => {
    configure({ mode: "cooperative" });
    waiter("urgent", 2, () => delay(1));
    waiter("busy", 1, function* () {
      yield* work(5);
      configure({ mode: "preemptive" });
    });
  }),
  scenario("at one instant: timeouts, handlers, timers, tasks", ["5 handler ready", "5 timer", "5 sleeper"], () => {
    const sleeper = waiter("sleeper", 255, () => delay(5));
    new Timer({ period: 5 }, () => log("timer")).start();
    const source = new Interrupt({ period: 5 }, () => {
      log("handler", sleeper.state);
      source.close();
    });
  }),
  scenario("an idle kernel arms the timer for its next deadline alone", ["1 150", "150 sleeper"], (board) => {
    waiter("sleeper", 1, () => delay(150));
    board.inEventLoop(1, () => log(board.nextTime));
  }),
  scenario("an idle kernel with no deadline arms nothing", ["1 Infinity"], (board) => {
    waiter("never", 1, () => new Semaphore().take());
    board.inEventLoop(1, () => log(board.nextTime));
  }),
  scenario(
    "the idle hook is told how long it may sleep",
    ["0 30 undefined", "32 68 undefined", "100 Infinity undefined"],
    () => {
      configure({ onIdle: (maySleep) => log(maySleep, currentTask()) });
      task("first", 1, function* () {
        yield* delay(30);
        spend(2);
      });
      task("second", 1, () => delay(100));
    },
  ),
  scenario("a wait that ended early leaves no deadline to wake for", ["0 50", "5 Infinity", "6 Infinity"], (board) => {
    const signal = new Semaphore();
    configure({ onIdle: log });
    task("taker", 1, function* () {
      yield* signal.take(50);
      yield* signal.take();
    });
    board.inEventLoop(5, () => signal.give());
    board.inEventLoop(6, () => log(board.nextTime));
  }),
  scenario("the idle hook can ready a task", ["0 woken"], () => {
    const signal = new Semaphore();
    configure({ onIdle: () => signal.give() });
    waiter("woken", 1, () => signal.take());
  }),
  scenario("an idle hook that sleeps is no overrun", ["80 sleeper"], () => {
    configure({ onIdle: (maySleep) => maySleep < Infinity && spend(maySleep) });
    waiter("sleeper", 1, () => delay(80));
  }),
  compiled("the host's callbacks run within its budget", ["4 callback", "30 busy"], (board) => {
    configure({ hostBudget: 4 });
    waiter("busy", 1, () => work(30));
    board.inEventLoop(1, () => log("callback"));
  }),
  compiled(
    "a critical section holds back everything until its outermost exit",
    ["15 inside", "15 handler", "15 timer", "15 urgent", "15 holder"],
    (board) => {
      interfere(board);
      waiter("holder", 1, function* () {
        enterCritical();
        enterCritical();
        yield* work(10);
        exitCritical();
        yield* work(5);
        log("inside");
        exitCritical();
      });
    },
  ),
  compiled(
    "the scheduler lock holds back only tasks, until its outermost unlock",
    ["2 handler", "3 timer", "15 inside", "15 urgent", "15 holder"],
    (board) => {
      interfere(board);
      waiter("holder", 1, function* () {
        lockScheduler();
        lockScheduler();
        yield* work(10);
        unlockScheduler();
        yield* work(5);
        log("inside");
        unlockScheduler();
      });
    },
  ),
  compiled("a slice that ends under the scheduler lock ends at the unlock", ["12 equal", "12 holder"], () => {
    waiter("holder", 1, function* () {
      lockScheduler();
      yield* work(12);
      unlockScheduler();
    });
    waiter("equal", 1, function* () {});
  }),
  scenario("critical() returns its result, and is left on a throw", ["0 7", "0 broken", "1 holder"], () => {
    waiter("holder", 1, function* () {
      log(critical(() => 7));
      refused(() =>
        critical(() => {
          throw new Error("broken");
        }),
      );
      yield* delay(1);
    });
  }),
  compiled("a task suspended under the scheduler lock stops at the unlock", ["5 inside", "20 holder"], (board) => {
    const holder = waiter("holder", 1, function* () {
      lockScheduler();
      yield* work(5);
      log("inside");
      unlockScheduler();
    });
    new Timer({ period: 2 }, () => holder.suspend()).start();
    board.inEventLoop(20, () => holder.resume());
  }),
  compiled("deleting a task under the scheduler lock frees the CPU", ["2 other"], () => {
    const holder = waiter("never", 2, function* () {
      lockScheduler();
      yield* work(5);
    });
    waiter("other", 1, function* () {});
    new Timer({ period: 2 }, () => holder.delete()).start();
  }),
];
