import { delay, log, Semaphore } from "xs-rtos";
import { compiled, scenario, task, waiter } from "../scenario.js";

export default [
  scenario("is binary and empty by default", ["0 false true false 1 true false"], () => {
    const signal = new Semaphore();
    log(signal.tryTake(), signal.give(), signal.give(), signal.count, signal.tryTake(), signal.tryTake());
  }),
  scenario("counts from initial to max", ["0 2 true false 3"], () => {
    const permits = new Semaphore({ max: 3, initial: 2 });
    log(permits.count, permits.give(), permits.give(), permits.count);
  }),
  scenario("admits as many tasks as it has counts", ["0 a", "0 b", "5 c"], () => {
    const permits = new Semaphore({ max: 2, initial: 2 });
    for (const name of ["a", "b", "c"]) {
      task(name, 1, function* () {
        yield* permits.take();
        log(name);
        yield* delay(5);
        permits.give();
      });
    }
  }),
  scenario("lends no priority to its taker", ["2 1"], () => {
    const permit = new Semaphore({ initial: 1 });
    const low = task("low", 1, function* () {
      yield* permit.take();
      yield* delay(2);
      log(low.priority);
    });
    waiter("high", 5, () => permit.take(), 1);
  }),
  compiled("a give switches only to a more urgent waiter", ["0 still giving", "0 high", "0 equal", "0 giver"], () => {
    const [forHigh, forEqual] = [new Semaphore(), new Semaphore()];
    waiter("high", 2, () => forHigh.take());
    waiter("equal", 1, () => forEqual.take());
    waiter("giver", 1, function* () {
      forEqual.give();
      log("still giving");
      forHigh.give();
    });
  }),
];
