import {
  delay,
  EventGroup,
  log,
  Mutex,
  notify,
  Queue,
  select,
  Semaphore,
  StreamBuffer,
  takeNotification,
  waitFor,
} from "xs-rtos";
import { scenario, task, untyped, waiter } from "../scenario.js";

export default [
  scenario(
    "takes only the first listed of those that are ready",
    ['0 a {"key":"second","value":2}', "1 1"],
    (board) => {
      const [first, second, third] = [1, 2, 3].map(() => new Queue<number>(1));
      third.trySend(3);
      second.trySend(2);
      waiter("a", 1, () => select({ first: first.receive(), second: second.receive(), third: third.receive() }));
      board.inEventLoop(1, () => log(third.count));
    },
  ),
  scenario(
    "waits on notifications, events, peeks, promises and tasks together",
    ["1 notified 1", "2 event 4", "3 peeked item", "4 reply hello", "5 joined 7"],
    (board) => {
      const events = new EventGroup();
      const queue = new Queue<string>(1);
      let reply = new Promise((resolve) => board.inEventLoop(4, () => resolve("hello")));
      const worker = task("worker", 1, function* () {
        yield* delay(5);
        return 7;
      });
      const selector = task("selector", 1, function* () {
        for (let i = 0; i < 5; i++) {
          const { key, value } = yield* select({
            notified: takeNotification(),
            event: events.wait({ any: 4, clear: true }),
            peeked: queue.peek(),
            reply: waitFor(reply),
            joined: worker.join(),
          });
          log(key, value);
          queue.reset();
          if (key === "reply") reply = new Promise(() => {});
        }
      });
      board.inEventLoop(1, () => notify(selector));
      board.inEventLoop(2, () => events.set(4));
      board.inEventLoop(3, () => queue.trySend("item"));
    },
  ),
  scenario("two cases at one instant leave one for another waiter", ['1 selector {"key":"b"}', "1 other"], (board) => {
    const [a, b] = [new Semaphore(), new Semaphore()];
    waiter("selector", 2, () => select({ a: a.take(), b: b.take() }));
    waiter("other", 1, () => a.take());
    board.inEventLoop(1, () => [b.give(), a.give()]);
  }),
  scenario("a robbed selector takes another case", ['1 selector {"key":"b"}'], (board) => {
    const [a, b] = [new Semaphore(), new Semaphore()];
    waiter("selector", 1, () => select({ a: a.take(), b: b.take() }));
    board.inEventLoop(1, () => [a.give(), b.give(), a.tryTake()]);
  }),
  scenario("a case that lost neither sends nor clears", ['1 selector {"key":"stop"}', "2 0 1"], (board) => {
    const [stop, events, full] = [new Semaphore(), new EventGroup(), new Queue<number>(1)];
    full.trySend(1);
    waiter("selector", 1, () =>
      select({ sent: full.send(2), event: events.wait({ any: 1, clear: true }), stop: stop.take() }),
    );
    board.inEventLoop(1, () => [stop.give(), events.set(1), full.tryReceive()]);
    board.inEventLoop(2, () => log(full.count, events.bits));
  }),
  scenario("one object can be in two cases", ['1 selector {"key":"low","value":3}', "2 2"], (board) => {
    const events = new EventGroup();
    const bit = (any: number) => events.wait({ any, clear: true });
    waiter("selector", 1, () => select({ low: bit(1), high: bit(2) }));
    board.inEventLoop(1, () => events.set(3));
    board.inEventLoop(2, () => log(events.bits));
  }),
  scenario("a selecting sender counts as a stream's trigger", ["1 reader 3", '1 writer {"key":"sent"}'], () => {
    const stream = new StreamBuffer({ capacity: 4, trigger: 4 });
    stream.trySend(new Uint8Array(3));
    waiter("reader", 2, () => stream.receive(new Uint8Array(4)));
    waiter("writer", 1, () => select({ sent: stream.send(new Uint8Array(2)) }), 1);
  }),
  scenario("a rejected case throws, and leaves the others", ["1 selector caught offline", "2 other"], (board) => {
    const signal = new Semaphore();
    const reply = new Promise((_resolve, reject) => board.inEventLoop(1, () => reject(new Error("offline"))));
    waiter("selector", 2, () => select({ signal: signal.take(), reply: waitFor(reply) }));
    waiter("other", 1, () => signal.take());
    board.inEventLoop(2, () => signal.give());
  }),
  scenario(
    "takes 32 cases, and names that limit for one more, even if they are on one object",
    [
      "0 full 31",
      '0 over caught task "over" made too many waiting calls at once. A select can have at most 32 cases.',
      '0 shared caught task "shared" made a call to take … A select can have at most 32 cases.',
    ],
    () => {
      const keys = Array.from({ length: 33 }, (_, index) => new Semaphore({ initial: index === 31 ? 1 : 0 }));
      const any = (some: Semaphore[]) => select(Object.fromEntries(some.map((key, index) => [index, key.take()])));
      waiter("full", 1, function* () {
        return (yield* any(keys.slice(0, 32))).key;
      });
      waiter("over", 1, () => any(keys));
      waiter("shared", 1, () => any(keys.map(() => keys[0])));
    },
  ),
  scenario(
    "refuses what it cannot wait on",
    [
      '0 a caught task "a" cannot select: it needs 1 to 32 cases…',
      '0 b caught task "b" cannot select: case "lock" must be one waiting call…',
      '0 c caught task "c" cannot select: case "sleep" must be one waiting call…',
      '0 d caught task "d" cannot select: case "timed" has a timeout…',
      '0 e caught task "e" cannot select: case "object" must be one waiting call…',
    ],
    () => {
      const signal = new Semaphore();
      waiter("a", 1, () => select({}));
      waiter("b", 1, () => select({ signal: signal.take(), lock: untyped(new Mutex().lock()) }));
      waiter("c", 1, () => select({ sleep: untyped(delay(1)) }));
      waiter("d", 1, () => select({ timed: signal.take(5) }));
      waiter("e", 1, () => select({ object: untyped(signal) }));
    },
  ),
];
