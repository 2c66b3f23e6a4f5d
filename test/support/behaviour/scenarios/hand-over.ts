/** A queue's lone, regular receiver takes a short cut through the kernel, which must not show. */
import { abortWait, configure, delay, listTasks, log, Queue, select, Semaphore, type Task, TIMEOUT } from "xs-rtos";
import { scenario, task, untyped, waiter } from "../scenario.js";

/** The receiver has had two items by 3 ms, when a more urgent task sends it 3 and then does `next`. */
function afterSending(name: string, expected: string[], next: (queue: Queue<number>, receiver: Task) => unknown) {
  return [undefined, 50].map((timeout) =>
    scenario(`${name}, ${timeout ? "with" : "without"} a timeout`, expected, () => {
      const queue = new Queue<number>(1);
      const receiver = task("receiver", 2, function* () {
        for (;;) {
          const item = timeout ? yield* queue.receive(timeout) : yield* queue.receive();
          if (item === TIMEOUT) return;
          if (item > 2) log("got", item);
        }
      });
      task("sender", 3, function* () {
        for (const item of [1, 2, 3]) {
          yield* delay(1);
          yield* queue.send(item);
        }
        const result = next(queue, receiver);
        if (result !== undefined) log(result);
        yield* delay(1);
        receiver.resume();
        log("left", queue.count);
      });
    }),
  );
}

export default [
  afterSending("the item counts until it is taken", ['3 [1,0,1,false,"ready"]', "3 got 3", "4 left 0"], (queue, to) => [
    queue.count,
    queue.space,
    queue.highWater,
    queue.trySend(4),
    to.state,
  ]),
  afterSending("the receiver waits on nothing", ["3 [null]", "3 got 3", "4 left 0"], () => [listTasks()[0].waitsTo]),
  afterSending("it can be peeked at", ["3 3", "3 got 3", "4 left 0"], (queue) => queue.tryPeek()),
  afterSending("it can be taken back", ["3 3", "4 left 0"], (queue) => queue.tryReceive()),
  afterSending("it can be reset away", ["3 1", "4 left 0"], (queue) => queue.reset()),
  afterSending("it can be overwritten", ["3 got 4", "4 left 0"], (queue) => queue.overwrite(4)),
  afterSending("it outlives its receiver", ["4 left 1"], (_queue, receiver) => receiver.delete()),
  afterSending("it waits for a suspended receiver", ["4 left 1", "4 got 3"], (_queue, receiver) => receiver.suspend()),
  afterSending("its wait is past aborting", ["3 false", "3 got 3", "4 left 0"], (_queue, to) => abortWait(to)),
  afterSending("the receiver stays ahead of later equals", ["3 got 3", "3 equal", "4 left 0"], () => {
    waiter("equal", 2, function* () {});
  }),
  afterSending("a lowered receiver loses its place", ["3 equal", "3 got 3", "4 left 0"], (_queue, receiver) => {
    waiter("equal", 1, function* () {});
    receiver.setPriority(1);
  }),
  afterSending("a more urgent task can take it", ['3 thief {"key":"item","value":3}', "4 left 0"], (queue) => {
    waiter("thief", 3, () => select({ item: queue.receive() }));
  }),
  afterSending("taking it lets a sender in", ["3 second", "3 got 3", "3 got 4", "4 left 0"], (queue) => {
    waiter("second", 3, () => queue.send(4));
  }),
  ...[1, 2, 3].map((priority) =>
    scenario(`every blocked sender gets in, to a receiver of priority ${priority}`, ["1 [0,1,2,3]"], () => {
      const queue = new Queue<number>(1);
      for (const item of [0, 1, 2, 3]) {
        task("sender", 2, function* () {
          yield* queue.send(item);
        });
      }
      task("receiver", priority, function* () {
        yield* delay(1);
        const items: number[] = [];
        while (items.length < 4) items.push(yield* queue.receive());
        log(items);
      });
    }),
  ),
  scenario("a hand-over in cooperative mode does not switch", ["1 sent", "1 got", "2 sent", "2 got"], () => {
    configure({ mode: "cooperative" });
    const queue = new Queue<number>(1);
    task("receiver", 2, function* () {
      for (;;) log((yield* queue.receive()) && "got");
    });
    task("sender", 1, function* () {
      for (const item of [1, 2]) {
        yield* delay(1);
        yield* queue.send(item);
        log("sent");
      }
    });
  }),
  scenario(
    "two hand-overs at once keep their items and order",
    ["1 b 2", "1 a 1", "2 b 4", "2 a 3", "3 b 6", "3 a 5"],
    () => {
      const queues = ["a", "b"].map((name, index) => {
        const queue = new Queue<number>(1);
        task(name, index + 1, function* () {
          for (;;) log(name, yield* queue.receive());
        });
        return queue;
      });
      task("sender", 3, function* () {
        for (let item = 1; item <= 6;) {
          yield* delay(1);
          for (const queue of queues) yield* queue.send(item++);
        }
      });
    },
  ),
  scenario(
    "a count on its way fills a binary semaphore",
    ["1 true false", "1 took", "2 true false", "2 took"],
    (board) => {
      const signal = new Semaphore();
      task("taker", 1, function* () {
        for (;;) log((yield* signal.take()) ?? "took");
      });
      for (const time of [1, 2]) board.inEventLoop(time, () => log(signal.give(), signal.give()));
    },
  ),
  scenario("each timed wait has its own deadline", ["1 1", "2 2", "5 TIMEOUT", "25 TIMEOUT", "26 TIMEOUT"], (board) => {
    const queue = new Queue<number>(1);
    task("receiver", 1, function* () {
      for (const timeout of [10, 50, 3, 20, 1]) log(yield* queue.receive(timeout));
    });
    for (const time of [1, 2]) board.inEventLoop(time, () => queue.trySend(time));
  }),
  scenario(
    "a regular receiver's timeout can still be 0, endless or wrong",
    ["1 1", "1 TIMEOUT", "1 …timeout must be…not -1.", "1 …not NaN.", '1 …not "5".', "80 2", "85 TIMEOUT"],
    (board) => {
      const queue = new Queue<number>(1);
      queue.trySend(0);
      queue.reset();
      task("receiver", 1, function* () {
        for (const timeout of [10, 0, -1, NaN, untyped("5"), Infinity, 5]) {
          try {
            log(yield* queue.receive(timeout));
          } catch (error) {
            log((error as Error).message);
          }
        }
      });
      board.inEventLoop(1, () => queue.trySend(1));
      board.inEventLoop(80, () => queue.trySend(2));
    },
  ),
].flat();
