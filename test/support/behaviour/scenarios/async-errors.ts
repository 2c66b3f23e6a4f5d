import { configure, delay, Interrupt, log, select, spend, TIMEOUT, Timer, waitFor } from "xs-rtos";
import { messageOf, scenario, task, waiter } from "../scenario.js";

async function broken() {
  await null;
  throw new Error("broken");
}

const rejectedAt = (board, time: number) =>
  new Promise((_resolve, reject) => board.inEventLoop(time, () => reject(new Error("offline"))));

export default [
  ...Object.entries({ "an async": broken, "a promise-returning": () => broken() }).flatMap(([kind, callback]) => [
    scenario(`${kind} timer callback's rejection is a fault`, ['5 fault in timer "t": broken'], () => {
      new Timer({ name: "t", period: 5 }, callback).start();
    }),
    scenario(`${kind} handler's rejection is a fault`, ['0 fault in interrupt "i": broken'], () => {
      new Interrupt({ name: "i" }, callback).raise();
    }),
  ]),
  scenario("the fault hook takes them, and the source goes on", ["90 broken undefined", "180 broken undefined"], () => {
    configure({ onFault: (error, task) => log(messageOf(error), task) });
    new Timer({ period: 90, repeat: true }, broken).start();
  }),
  scenario(
    "so it does from a handler that has closed its interrupt",
    ["0 fault in an interrupt that has been closed: broken"],
    () => {
      const once: Interrupt = new Interrupt({}, () => (once.close(), broken()));
      once.raise();
    },
  ),
  scenario("a callback that is fulfilled, or returns another object, is no fault", ["5 done"], () => {
    for (const callback of [async () => {}, () => ({ then: () => log("called") }), () => null]) {
      new Interrupt({}, callback).raise();
      new Timer({ period: 1 }, callback).start();
    }
    waiter("done", 1, () => delay(5));
  }),
  scenario("an async idle hook's rejection is a fault", ["0 fault in the idle hook: broken"], () => {
    configure({ onIdle: () => (configure({ onIdle: undefined }), broken()) });
  }),
  scenario("an async warning hook's rejection is a fault", ["60 fault in the warning hook: broken"], () => {
    configure({ onWarning: broken });
    task("slow", 1, function* () {
      spend(60);
      yield* delay(1);
    });
  }),
  scenario(
    "an async fault hook's rejection is loud, with the fault that it had",
    ['0 fault in task "a": first', "0 fault in the fault hook: broken"],
    () => {
      configure({ onFault: broken });
      task("a", 1, function* () {
        throw new Error("first");
      });
    },
  ),
  scenario("a callback's promise that a task waits for is the task's to catch", ["5 a caught offline"], (board) => {
    const reply = rejectedAt(board, 5);
    new Timer({ period: 1 }, () => reply).start();
    waiter("a", 1, () => waitFor(reply));
  }),
  scenario("a rejection that a polling task comes back for is no warning", ["12 a caught offline"], (board) => {
    const reply = rejectedAt(board, 5);
    waiter("a", 1, function* () {
      while ((yield* waitFor(reply, 2)) === TIMEOUT) yield* delay(10);
    });
  }),
  scenario("nor one that comes while the task is suspended", ["9 a caught offline", "9 b caught offline"], (board) => {
    const both = [
      waiter("a", 1, () => waitFor(rejectedAt(board, 5))),
      waiter("b", 1, () => select({ reply: waitFor(rejectedAt(board, 5)) })),
    ];
    board.inEventLoop(1, () => both.forEach((each) => each.suspend()));
    board.inEventLoop(9, () => both.forEach((each) => each.resume()));
  }),
  scenario(
    "one that the task never comes back for is a warning when it ends",
    ["12 a", "12 warning: A promise was rejected…offline"],
    (board) => {
      waiter("a", 1, function* () {
        yield* waitFor(rejectedAt(board, 5), 2);
        yield* delay(10);
      });
    },
  ),
  {
    runMs: 1100,
    ...scenario("or after a second", ["1005 warning: A promise was rejected…offline"], (board) => {
      task("a", 1, function* () {
        yield* waitFor(rejectedAt(board, 5), 2);
        yield* delay(Infinity);
      });
    }),
  },
];
