import { configure, delay, delayUntil, log, now, Period, spend } from "xs-rtos";
import { compiled, scenario, task, waiter, work } from "../scenario.js";

export default [
  scenario("now() starts at 0, and delays take fractions", ["0 0", "0.25 0.25", "2.75 2.75"], () => {
    log(now());
    task("sleeper", 1, function* () {
      for (const ms of [0.25, 2.5]) {
        yield* delay(ms);
        log(now());
      }
    });
  }),
  scenario("the shortest positive delay blocks", ["5 low", "5… high"], () => {
    waiter("high", 2, () => delay(1e-9), 5);
    waiter("low", 1, () => delayUntil(5));
  }),
  scenario("delayUntil does not wait for a time already reached", ["5 past", "5 present", "5 low", "7 future"], () => {
    waiter("past", 2, () => delayUntil(1), 5);
    waiter("present", 2, () => delayUntil(5), 5);
    waiter("future", 2, () => delayUntil(7), 5);
    waiter("low", 1, () => delayUntil(5));
  }),
  scenario("equal deadlines expire in the order that the waits began", ["9 first", "9 second", "9 third"], () => {
    waiter("third", 1, () => delayUntil(9), 3);
    waiter("first", 1, () => delayUntil(9), 1);
    waiter("second", 1, () => delayUntil(9), 2);
  }),
  scenario("many deadlines expire in the order of time", ["1 1", "2 2", "3 3", "5 5", "8 8", "13 13", "21 21"], () => {
    for (const ms of [8, 1, 21, 3, Infinity, 13, 2, 5]) waiter(`${ms}`, 1, () => delay(ms));
  }),
  scenario("a suspended sleeper keeps its deadline", ["10 early", "20 late"], (board) => {
    const sleepers = ["early", "late"].map((name) => waiter(name, 1, () => delay(10)));
    board.inEventLoop(1, () => sleepers.forEach((each) => each.suspend()));
    board.inEventLoop(5, () => sleepers[0].resume());
    board.inEventLoop(20, () => sleepers[1].resume());
  }),
  scenario("a period does not drift by the work done in it", ["10 0", "20 0", "30 0"], () => {
    task("periodic", 1, function* () {
      const period = new Period(10);
      for (let i = 0; i < 3; i++) {
        log(yield* period.wait());
        spend(3);
      }
    });
  }),
  scenario("a period counts from its start", ["13 periodic 0"], () => {
    waiter("periodic", 1, () => new Period(10, { start: 3 }).wait());
  }),
  scenario("a time before the boot has passed", ["0 a", "0 b", "0 0", "7 phase 0", "10 0"], () => {
    waiter("a", 3, () => delayUntil(-500));
    waiter("b", 3, () => delayUntil(-Infinity));
    waiter("phase", 1, () => new Period(10, { start: -3 }).wait());
    task("periodic", 2, function* () {
      const period = new Period(10, { start: -10 });
      for (let i = 0; i < 2; i++) log(yield* period.wait());
    });
  }),
  scenario("a first release that came before the period was made is no missed deadline", ["5 periodic 0"], () => {
    waiter("periodic", 1, () => new Period(10, { start: -8 }).wait(), 5);
  }),
  scenario("a period that no float holds stays in phase", ["… true 0"], () => {
    task("periodic", 1, function* () {
      const period = new Period(0.1);
      for (let i = 0; i < 100; i++) yield* period.wait();
      log(Math.abs(now() - 10) < 1e-9, period.missed);
    });
  }),
  scenario("a late task skips and counts periods, and keeps its phase", ["45 3 missed", "45 2 2", "50 0"], () => {
    configure({ onWarning: ({ count }) => log(count, "missed") });
    task("periodic", 1, function* () {
      const period = new Period(10);
      yield* period.wait();
      spend(35);
      log(yield* period.wait(), period.missed);
      log(yield* period.wait());
    });
  }),
  scenario("with catchUp a late task runs once for every release", ["25 0", "25 0", "30 0"], () => {
    configure({ onWarning() {} });
    task("periodic", 1, function* () {
      const period = new Period(10, { catchUp: true });
      spend(25);
      for (let i = 0; i < 3; i++) log(yield* period.wait());
    });
  }),
  scenario(
    "periods that pass while the task is suspended are missed",
    ['35 warning: task "periodic" missed 2 of its 10 ms deadlines…', "35 periodic 2"],
    (board) => {
      const periodic = waiter("periodic", 1, () => new Period(10).wait());
      board.inEventLoop(1, () => periodic.suspend());
      board.inEventLoop(35, () => periodic.resume());
    },
  ),
  compiled("a periodic task keeps time beside a busy one", ["10 0", "20 0", "30 0"], () => {
    task("busy", 1, () => work(50));
    task("periodic", 2, function* () {
      const period = new Period(10);
      for (let i = 0; i < 3; i++) log(yield* period.wait());
    });
  }),
];
