import {
  abortWait,
  delay,
  log,
  MessageBuffer,
  Mutex,
  Pool,
  RecordQueue,
  select,
  Semaphore,
  StreamBuffer,
  type Task,
} from "xs-rtos";
import { scenario, task, waiter } from "../scenario.js";

const bytes = (length: number) => new Uint8Array(length);

/** Has room for 2 more bytes. */
function nearlyFull() {
  const stream = new StreamBuffer({ capacity: 8 });
  stream.trySend(bytes(6));
  return stream;
}

/** A chatty task keeps the buffer full, one message leaves every 10 ms, and at 5 ms a long one is sent. */
function chatter(buffer: MessageBuffer | StreamBuffer | RecordQueue, short: number, long: number, priority: number) {
  task("chatty", 1, function* () {
    for (;;) yield* buffer.send(bytes(short), 3);
  });
  task("drain", 2, function* () {
    for (;;) {
      yield* delay(10);
      yield* buffer.receive(bytes(buffer instanceof StreamBuffer ? short : long));
    }
  });
  waiter("long", priority, () => buffer.send(bytes(long)), 5);
}

const waysOut: Record<string, (long: Task) => unknown> = {
  "is deleted": (long) => long.delete(),
  "is suspended": (long) => long.suspend(),
  "has its wait aborted": abortWait,
  "becomes less urgent": (long) => long.setPriority(1),
};

export default [
  scenario("short messages do not overtake an urgent long one", ["30 long"], () => {
    chatter(new MessageBuffer({ capacity: 16 }), 2, 10, 9);
  }),
  scenario("nor one of their own priority, even by timing out", ["30 long"], () => {
    chatter(new MessageBuffer({ capacity: 16 }), 2, 10, 1);
  }),
  scenario("short writes to a stream do not overtake a long one", ["30 long"], () => {
    chatter(new StreamBuffer({ capacity: 8 }), 2, 6, 9);
  }),
  scenario("an urgent record gets the first room", ["10 long"], () => {
    chatter(new RecordQueue({ length: 2, recordSize: 2 }), 2, 2, 9);
  }),
  scenario("an urgent task gets the first block of a pool", ["10 urgent"], () => {
    const pool = new Pool({ blocks: 1, blockSize: 1 });
    task("greedy", 1, function* () {
      for (;;) {
        const block = yield* pool.acquire();
        yield* delay(10);
        pool.release(block);
      }
    });
    waiter(
      "urgent",
      9,
      function* () {
        yield* pool.acquire();
      },
      5,
    );
  }),
  scenario(
    "trySend is held back in a task, unless that is more urgent",
    ["1 3 true", "1 2 false", "1 1 false", "2 true"],
    (board) => {
      const stream = nearlyFull();
      waiter("long", 2, () => stream.send(bytes(4)));
      for (const priority of [1, 2, 3]) {
        task("short", priority, function* () {
          yield* delay(1);
          log(priority, stream.trySend(bytes(1)));
        });
      }
      board.inEventLoop(2, () => log(stream.trySend(bytes(1))));
    },
  ),
  scenario("the room that woke a long sender is kept for it", ["1 false", "1 short", "1 long"], () => {
    const stream = nearlyFull();
    waiter("long", 1, () => stream.send(bytes(4)));
    waiter(
      "short",
      1,
      function* () {
        stream.tryReceive(bytes(2));
        log(stream.trySend(bytes(1)));
      },
      1,
    );
  }),
  scenario("a woken sender is not held back by the equals behind it", ["2 short", "3 long"], (board) => {
    const stream = nearlyFull();
    waiter("short", 1, () => stream.send(bytes(3)));
    waiter("long", 1, () => stream.send(bytes(5)), 1);
    board.inEventLoop(2, () => stream.tryReceive(bytes(1)));
    board.inEventLoop(3, () => stream.reset());
  }),
  scenario("a sender goes on when the one ahead times out", ["5 long TIMEOUT", "5 short"], () => {
    const stream = nearlyFull();
    waiter("long", 3, () => stream.send(bytes(4), 5));
    waiter("short", 2, () => stream.send(bytes(1)));
  }),
  ...Object.entries(waysOut).flatMap(([what, action]) =>
    [false, true].map((selects) =>
      scenario(`a sender goes on when the ${selects ? "selecting " : ""}one ahead ${what}`, ["5 short"], (board) => {
        const stream = nearlyFull();
        const long = task("long", 3, () =>
          selects ? select({ sent: stream.send(bytes(4)) }, 50) : stream.send(bytes(4), 50),
        );
        waiter("short", 2, () => stream.send(bytes(1)));
        board.inEventLoop(5, () => action(long));
      }),
    ),
  ),
  scenario(
    "a sender goes on when the one ahead selects something else",
    ['5 long {"key":"stop"}', "5 short"],
    (board) => {
      const [stream, stop] = [nearlyFull(), new Semaphore()];
      waiter("long", 3, () => select({ sent: stream.send(bytes(4)), stop: stop.take() }));
      waiter("short", 2, () => stream.send(bytes(1)));
      board.inEventLoop(5, () => stop.give());
    },
  ),
  scenario(
    "a select's send waits its turn, and not behind its own",
    ["3 long TIMEOUT", '3 both {"key":"short"}'],
    () => {
      const stream = nearlyFull();
      waiter("long", 3, () => stream.send(bytes(4), 3));
      waiter("both", 2, () => select({ long: stream.send(bytes(4)), short: stream.send(bytes(1)) }));
    },
  ),
  scenario("a sender that inherits a higher priority goes ahead", ["5 urgent", "5 owner"], () => {
    const [stream, mutex] = [nearlyFull(), new Mutex()];
    waiter("long", 2, () => stream.send(bytes(4)));
    waiter("owner", 1, () => mutex.withLock(() => stream.send(bytes(1))));
    waiter("urgent", 3, () => mutex.withLock(() => {}), 5);
  }),
  scenario(
    "small reads of a stream do not starve a reader that waits for the trigger",
    ["3 urgent 3", "4 small 1"],
    (board) => {
      const stream = new StreamBuffer({ capacity: 8, trigger: 3 });
      waiter("urgent", 2, () => stream.receive(bytes(8)));
      waiter("small", 1, () => stream.receive(bytes(1)));
      for (const time of [1, 2, 3, 4]) board.inEventLoop(time, () => stream.trySend(bytes(1)));
    },
  ),
];
