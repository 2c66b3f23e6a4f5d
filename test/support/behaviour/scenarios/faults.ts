import { configure, delay, enterCritical, Interrupt, log, spend, Timer } from "xs-rtos";
import { compiled, messageOf, scenario, task, waiter, work } from "../scenario.js";

function fail(message = "broken"): never {
  throw new Error(message);
}

export default [
  scenario("a throw ends only its task, loudly", ["1 finally", '1 fault in task "bad": broken', "2 other"], () => {
    task("bad", 1, function* () {
      try {
        yield* delay(1);
        fail();
      } finally {
        log("finally");
      }
    });
    waiter("other", 1, () => delay(2));
  }),
  scenario("the hook gets the error and its task, and can restart it", ["0 broken bad deleted", "0 restarted"], () => {
    configure({
      onFault(error, failed) {
        log(messageOf(error), failed?.name, failed?.state);
        waiter("restarted", 1, function* () {});
      },
    });
    task("bad", 1, function* () {
      fail();
    });
  }),
  scenario("a thrown value need not be an Error", ['0 fault in task "bad": undefined'], () => {
    task("bad", 1, function* () {
      throw undefined;
    });
  }),
  scenario("joining a task that threw gives its error as the cause", ["1 fault in…", "1 broken"], () => {
    const bad = task("bad", 1, function* () {
      yield* delay(1);
      fail();
    });
    task("joiner", 2, function* () {
      try {
        yield* bad.join();
      } catch (error) {
        log(messageOf((error as Error).cause));
      }
    });
  }),
  scenario(
    "a hook that throws hides neither error",
    ['0 fault in task "bad": broken', "0 fault in the fault hook: worse", "1 other"],
    () => {
      configure({ onFault: () => fail("worse") });
      task("bad", 1, function* () {
        fail();
      });
      waiter("other", 1, () => delay(1));
    },
  ),
  scenario(
    "errors in handlers, timers and hooks name their origin",
    ['0 fault in interrupt "button": broken', "0 fault in the idle hook: broken", '1 fault in timer "blink": broken'],
    () => {
      new Interrupt({ name: "button" }, () => fail()).raise();
      new Timer({ name: "blink", period: 1 }, () => fail()).start();
      configure({
        onIdle() {
          configure({ onIdle: undefined });
          fail();
        },
      });
    },
  ),
  scenario("no task runs if main throws", ["0 fault in main(): broken"], () => {
    waiter("never", 1, function* () {});
    fail();
  }),
  scenario("an async main's rejection is a fault", ["0 fault in main(): broken"], async () => {
    await null;
    fail();
  }),
  scenario(
    "a throw in a victim's finally is not the deleter's",
    ['1 fault in task "victim": broken', "1 deleter"],
    () => {
      const victim = task("victim", 1, function* () {
        try {
          yield* delay(100);
        } finally {
          fail();
        }
      });
      waiter("deleter", 1, function* () {
        yield* delay(1);
        victim.delete();
      });
    },
  ),
  scenario("a throw in a critical section leaves it", ['0 fault in task "bad": broken', "1 other"], () => {
    task("bad", 2, function* () {
      enterCritical();
      fail();
    });
    waiter("other", 1, () => delay(1));
  }),
  scenario("a plain call over the budget is reported", ['60 warning: task "slow" ran for 60.0 ms without…'], () => {
    task("slow", 1, function* () {
      spend(60);
    });
  }),
  scenario("the warning hook gets each overrun's task and duration", ["6 overrun slow 6", "18 overrun slow 6"], () => {
    configure({ overrunBudget: 5, onWarning: (warning) => log(warning.kind, warning.task?.name, warning.duration) });
    task("slow", 1, function* () {
      for (const ms of [6, 4, 6]) {
        spend(ms);
        yield* delay(1);
      }
    });
  }),
  scenario("a slow handler is named", ['60 warning: interrupt "slow" ran for 60.0 ms without…'], () => {
    new Interrupt({ name: "slow" }, () => spend(60)).raise();
  }),
  scenario("a slow timer callback is named", ['61 warning: timer "slow" ran for 60.0 ms without…'], () => {
    new Timer({ name: "slow", period: 1 }, () => spend(60)).start();
  }),
  compiled("long work with preemption points is no overrun", ["120 busy"], () => {
    waiter("busy", 1, () => work(120));
  }),
  scenario("repeated warnings thin out", ["5 …overrunBudget.", "11 …(warning 2)", "23 …(warning 4)"], () => {
    configure({ overrunBudget: 4 });
    task("slow", 1, function* () {
      for (let i = 0; i < 7; i++) {
        spend(5);
        yield* delay(1);
      }
    });
  }),
];
