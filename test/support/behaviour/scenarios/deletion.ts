/** However a deleted task's clean-up is written, all of it runs and nothing else does. */
import { delay, log, Mutex, type Op, Queue, select, Semaphore, StreamBuffer, yieldNow } from "xs-rtos";
import { compiled, scenario, task, waiter } from "../scenario.js";

/** The clean-up is in a sub-procedure, while a more urgent task is ready. */
function cleansUp(name: string, expected: string[], cleanUp: () => Op<unknown>, last: string[] = []) {
  return scenario(
    name,
    [...expected, "outer", ...last, "urgent"].map((line) => `5 ${line}`),
    (board) => {
      const signal = new Semaphore();
      function* inner() {
        try {
          yield* delay(100);
        } finally {
          signal.give();
          yield* cleanUp();
        }
      }
      const subject = task("subject", 1, function* () {
        try {
          yield* inner();
          log("carried on");
        } catch {
          log("revived");
        } finally {
          log("outer");
        }
      });
      waiter("urgent", 2, () => signal.take());
      board.inEventLoop(5, () => subject.delete());
    },
  );
}

const REFUSED = ['fault in task "subject": task "subject" cannot wait to … while it is being deleted…'];

export default [
  cleansUp("a loop runs to its end", ["0", "1"], function* () {
    for (let i = 0; i < 2; i++) log(i);
  }),
  cleansUp("waits that succeed give their results", ["[1,2]"], function* () {
    const queue = new Queue<number>(2);
    for (const item of [1, 2]) yield* queue.send(item);
    log([yield* queue.receive(), (yield* select({ item: queue.receive() })).value]);
  }),
  cleansUp("a free mutex can be locked", ["locked", "7"], function* () {
    const locked = new Mutex().withLock(function* () {
      log("locked");
      return 7;
    });
    log(yield* locked);
  }),
  cleansUp("yielding does nothing", ["after"], function* () {
    yield* yieldNow();
    log("after");
  }),
  cleansUp("its own errors can be caught", ["caught"], function* () {
    try {
      yield* delay(-1);
    } catch {
      log("caught");
    }
  }),
  cleansUp(
    "a wait that would block ends only its own block",
    ["innermost"],
    function* () {
      try {
        yield* new Semaphore().take();
        log("never");
      } catch {
        log("never");
      } finally {
        log("innermost");
      }
    },
    REFUSED,
  ),
  compiled(
    "a send in a clean-up that fits, but is held back behind a longer one, is refused",
    ["5 outer", `5 ${REFUSED[0]}`, "6 longer", "7 4"],
    (board) => {
      const stream = new StreamBuffer({ capacity: 4 });
      stream.trySend(new Uint8Array(1));
      waiter("longer", 2, () => stream.send(new Uint8Array(4)));
      const subject = task("subject", 1, function* () {
        try {
          try {
            yield* delay(1);
          } finally {
            yield* stream.send(new Uint8Array(1));
            log("sent");
          }
        } finally {
          log("outer");
        }
      });
      board.inEventLoop(5, () => subject.delete());
      board.inEventLoop(6, () => stream.reset());
      board.inEventLoop(7, () => log(stream.reset()));
    },
  ),
];
