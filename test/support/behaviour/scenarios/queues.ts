import { delay, log, Queue } from "xs-rtos";
import { compiled, refused, scenario, task, waiter } from "../scenario.js";

function queueOf<T>(length: number, ...items: T[]) {
  const queue = new Queue<T>(length, { name: "q" });
  items.forEach((item) => queue.trySend(item));
  return queue;
}

function drain<T>(queue: Queue<T>) {
  return Array.from({ length: queue.count }, () => queue.tryReceive());
}

export default [
  scenario("keeps order as its ring wraps", ["0 [1,2,3,4,5,6,7,8]"], () => {
    const queue = new Queue<number>(3);
    task("sender", 2, function* () {
      for (let item = 1; item <= 8; item++) yield* queue.send(item);
    });
    task("receiver", 1, function* () {
      const items: number[] = [];
      while (items.length < 8) items.push(yield* queue.receive());
      log(items);
    });
  }),
  scenario("carries falsy items through blocked waits", ["1 undefined", "2 null", "3 0", "4 false", "5 "], () => {
    const queue = new Queue<unknown>(1);
    task("sender", 1, function* () {
      for (const item of [undefined, null, 0, false, ""]) {
        yield* delay(1);
        yield* queue.send(item);
      }
    });
    task("receiver", 2, function* () {
      for (;;) log(yield* queue.receive());
    });
  }),
  scenario("a blocked sender of undefined sends it", ["1 sender", "2 1 undefined"], (board) => {
    const queue = queueOf<unknown>(1, "first");
    waiter("sender", 1, () => queue.send(undefined));
    board.inEventLoop(1, () => queue.tryReceive());
    board.inEventLoop(2, () => log(queue.count, queue.tryPeek()));
  }),
  scenario(
    "counts follow the non-waiting twins",
    ["0 undefined undefined", "0 true true false false", "0 1 2 2 1 1 2"],
    () => {
      const queue = new Queue<number>(2);
      log(queue.tryReceive(), queue.tryPeek());
      log(queue.trySend(2), queue.trySendFront(1), queue.trySend(3), queue.trySendFront(3));
      log(queue.tryReceive(), queue.tryPeek(), queue.length, queue.count, queue.space, queue.highWater);
    },
  ),
  scenario("a blocked sendFront goes to the front", ["1 sender", "2 [0,2]"], (board) => {
    const queue = queueOf(2, 1, 2);
    waiter("sender", 1, () => queue.sendFront(0));
    board.inEventLoop(1, () => queue.tryReceive());
    board.inEventLoop(2, () => log(drain(queue)));
  }),
  scenario(
    "a send that times out or is deleted sends nothing",
    ["3 a TIMEOUT", "3 b TIMEOUT", "5 [1]", "6 []"],
    (board) => {
      const queue = queueOf(1, 1);
      waiter("a", 1, () => queue.send(2, 3));
      waiter("b", 1, () => queue.sendFront(3, 3));
      const deleted = waiter("c", 1, () => queue.send(4));
      board.inEventLoop(4, () => deleted.delete());
      for (const time of [5, 6]) board.inEventLoop(time, () => log(drain(queue)));
    },
  ),
  scenario(
    "a peek leaves the item and wakes the next waiter",
    ["1 hasty TIMEOUT", "2 a 7", "2 b 7", "2 taker 7"],
    (board) => {
      const queue = new Queue<number>(1);
      waiter("hasty", 5, () => queue.peek(1));
      waiter("a", 4, () => queue.peek());
      waiter("b", 3, () => queue.peek(50));
      waiter("taker", 2, () => queue.receive());
      waiter("too late", 1, () => queue.peek());
      board.inEventLoop(2, () => queue.trySend(7));
    },
  ),
  scenario("overwrite keeps the newest, and wakes a receiver", ["1 receiver 2", "2 0"], (board) => {
    const queue = new Queue<number>(1);
    waiter("receiver", 1, () => queue.receive());
    board.inEventLoop(1, () => [1, 2].forEach((item) => queue.overwrite(item)));
    board.inEventLoop(2, () => log(queue.count));
  }),
  scenario("overwrite needs a length of 1", ['0 Cannot overwrite queue "q": its length is 2…', "0 [1]"], () => {
    const queue = queueOf(2, 1);
    refused(() => queue.overwrite(2));
    log(drain(queue));
  }),
  scenario("reset counts what it discards and lets senders in", ["1 2", "1 3", "1 4", "2 [3,4]", "2 5"], (board) => {
    const queue = queueOf(2, 1, 2);
    for (const item of [3, 4, 5]) waiter(`${item}`, 1, () => queue.send(item));
    board.inEventLoop(1, () => log(queue.reset()));
    board.inEventLoop(2, () => log(drain(queue)));
  }),
  scenario("a receiver woken before a reset waits on", ["2 receiver 2"], (board) => {
    const queue = new Queue<number>(2);
    waiter("receiver", 1, () => queue.receive());
    board.inEventLoop(1, () => [queue.trySend(1), queue.reset()]);
    board.inEventLoop(2, () => queue.trySend(2));
  }),
  scenario("a more urgent receiver runs before send returns", ["0 receiver 1", "0 sender"], () => {
    const queue = new Queue<number>(1);
    waiter("receiver", 2, () => queue.receive());
    waiter("sender", 1, () => queue.send(1));
  }),
  scenario("a more urgent sender runs before receive returns", ["0 sender", "0 receiver 1"], () => {
    const queue = queueOf(1, 1);
    waiter("sender", 2, () => queue.send(2));
    waiter("receiver", 1, () => queue.receive());
  }),
  compiled("a more urgent receiver runs straight after trySend", ["0 receiver 1", "0 sender true"], () => {
    const queue = new Queue<number>(1);
    waiter("receiver", 2, () => queue.receive());
    waiter("sender", 1, function* () {
      return queue.trySend(1);
    });
  }),
];
