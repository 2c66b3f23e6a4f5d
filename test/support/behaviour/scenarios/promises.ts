import { delay, log, Queue, toPromise, waitFor } from "xs-rtos";
import { compiled, messageOf, scenario, task, untyped, waiter, work } from "../scenario.js";

const fulfilledAt = (board, time: number, value?: unknown) =>
  new Promise((resolve) => board.inEventLoop(time, () => resolve(value)));
const rejectedAt = (board, time: number) =>
  new Promise((_resolve, reject) => board.inEventLoop(time, () => reject(new Error("offline"))));

export default [
  scenario("every task that waits gets the value", ["5 high reply", "5 low reply", "9 late reply"], (board) => {
    const reply = fulfilledAt(board, 5, "reply");
    waiter("low", 1, () => waitFor(reply));
    waiter("high", 2, () => waitFor(reply, 50), 1);
    waiter("late", 1, () => waitFor(reply), 9);
  }),
  scenario("a settled promise and a thenable work", ["0 a 1", "0 b 2"], () => {
    waiter("a", 2, () => waitFor(Promise.resolve(1)));
    waiter("b", 1, () => waitFor(untyped({ then: (resolve) => resolve(2) })));
  }),
  scenario("a rejection is thrown in the task", ["5 a caught offline"], (board) => {
    waiter("a", 1, () => waitFor(rejectedAt(board, 5), 50));
  }),
  scenario("an uncaught rejection is the task's fault", ['5 fault in task "a": offline'], (board) => {
    task("a", 1, () => waitFor(rejectedAt(board, 5)));
  }),
  scenario("a task can wait again after a timeout", ["2 TIMEOUT", "4 TIMEOUT", "5 reply"], (board) => {
    const reply = fulfilledAt(board, 5, "reply");
    task("a", 1, function* () {
      for (let i = 0; i < 3; i++) log(yield* waitFor(reply, 2));
    });
  }),
  scenario("a late value does not end the next wait", ["12 a"], (board) => {
    waiter("a", 1, function* () {
      yield* waitFor(fulfilledAt(board, 5), 2);
      yield* delay(10);
    });
  }),
  scenario(
    "a rejection after the timeout is a warning",
    ["2 a TIMEOUT", "5 warning: A promise was rejected…offline"],
    (board) => {
      waiter("a", 1, () => waitFor(rejectedAt(board, 5), 2));
    },
  ),
  scenario("a suspended task hears when resumed, and a deleted one never", ["9 suspended reply"], (board) => {
    const reply = fulfilledAt(board, 5, "reply");
    const [suspended, deleted] = ["suspended", "deleted"].map((name) => waiter(name, 1, () => waitFor(reply)));
    board.inEventLoop(1, () => [suspended.suspend(), deleted.delete()]);
    board.inEventLoop(9, () => suspended.resume());
  }),
  scenario(
    "anything but a promise is refused",
    ['0 a caught task "a": waitFor()\'s argument must be a promise…'],
    () => {
      waiter("a", 1, () => waitFor(untyped(5)));
    },
  ),
  compiled("a promise settles beside a busy task", ["10 urgent", "30 busy"], () => {
    waiter("urgent", 2, () => waitFor(Promise.resolve()));
    waiter("busy", 1, () => work(30));
  }),
  scenario("async code waits on a queue and on a task", ["2 TIMEOUT", "3 item", "6 result"], async () => {
    const queue = new Queue<string>(1);
    const worker = task("worker", 1, function* () {
      yield* delay(3);
      yield* queue.send("item");
      yield* delay(3);
      return "result";
    });
    log(await toPromise(() => queue.receive(2)));
    log(await toPromise(() => queue.receive()));
    log(await toPromise(() => worker.join()));
  }),
  scenario("an error rejects toPromise and is no fault", ["1 broken"], () => {
    toPromise(function* () {
      yield* delay(1);
      throw new Error("broken");
    }).catch((error) => log(messageOf(error)));
  }),
  scenario("async code hears that the task it joins was deleted", ['1 task "worker" was deleted…'], (board) => {
    const worker = task("worker", 1, () => delay(100));
    toPromise(() => worker.join()).catch((error) => log(messageOf(error)));
    board.inEventLoop(1, () => worker.delete());
  }),
];
