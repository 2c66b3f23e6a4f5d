import { configure, delay, Interrupt, log, now, spend, Timer, waitFor } from "xs-rtos";
import { compiled, scenario, task, waiter } from "../scenario.js";

/** Keeps handlers busy, 1 ms at a time. */
function stormUntil(end: number): void {
  const noise: Interrupt = new Interrupt({ name: "noise" }, () => {
    spend(1);
    if (now() < end) noise.raise();
  });
  noise.raise();
}

export default [
  compiled("a handler can name its interrupt, even if it runs at the point after its creation", ["0 1"], () => {
    function opened(handler: () => void): Interrupt {
      const interrupt = new Interrupt({}, handler);
      interrupt.raise();
      return interrupt;
    }
    task("a", 1, function* () {
      const noise: Interrupt = opened(() => log(noise.raised));
    });
  }),

  scenario("timers that a storm has held back for half a turn go first", ["18 first", "18 second", "41 task"], () => {
    stormUntil(40);
    new Timer({ period: 12 }, () => log("first")).start();
    new Timer({ period: 14 }, () => log("second")).start();
    waiter("task", 1, () => delay(1));
  }),

  scenario("drops are reported while the storm lasts", ['12 warning: interrupt "burst" dropped 3 events…'], () => {
    stormUntil(40);
    const burst = new Interrupt({ name: "burst", priority: 2 }, () => {});
    for (let i = 0; i < 10; i++) burst.raise();
  }),

  scenario("the idle hook hears of a periodic interrupt", ["0 20", "20 20", "40 10", "50 Infinity"], () => {
    configure({ onIdle: log });
    const tick = new Interrupt({ period: 20 }, () => {});
    task("closer", 1, function* () {
      yield* delay(50);
      tick.close();
    });
  }),

  scenario("the idle hook waits for promise jobs", ["0 42", "0 Infinity"], () => {
    configure({ onIdle: log });
    task("a", 1, function* () {
      log(yield* waitFor(Promise.resolve(42), 100));
    });
  }),

  scenario("the idle hook waits for the host's callbacks", ["0 first", "0 second", "0 30", "30 Infinity"], (board) => {
    configure({ onIdle: log });
    task("a", 1, function* () {
      board.inEventLoop(0, () => {
        log("first");
        board.inEventLoop(0, () => log("second"));
      });
      yield* delay(30);
    });
  }),
];
