/** Compiling must not change what task code means. */
import { delay, delay as pause, log, type Op, Queue, Semaphore } from "xs-rtos";
import * as rtos from "xs-rtos";
import { scenario, task, untyped, waiter } from "../scenario.js";
import { sleep, twiceAfter, upTo } from "./other-files/procedures.js";

/** Gets 1, 2, 3… a ms apart, so that every receive blocks. */
function counter() {
  const queue = new Queue<number>(1);
  task("counter", 1, function* () {
    for (let item = 1; item <= 8; item++) {
      yield* delay(1);
      yield* queue.send(item);
    }
  });
  return queue;
}

function computes(name: string, expected: string, body: (queue: Queue<number>) => Op<unknown>) {
  return scenario(name, [expected], () => {
    const queue = counter();
    task("subject", 2, function* () {
      log(yield* body(queue));
    });
  });
}

export default [
  computes("waits in one expression run left to right", '5 [-5,"4:5"]', function* (queue) {
    return [
      (yield* queue.receive()) - (yield* queue.receive()) * (yield* queue.receive()),
      `${yield* queue.receive()}:${yield* queue.receive()}`,
    ];
  }),
  computes("a wait can be the argument or the receiver of another", "2 2", function* (queue) {
    const queues = new Queue<Queue<number>>(1);
    yield* queues.send(queue, yield* queue.receive());
    return yield* (yield* queues.receive()).receive();
  }),
  computes("receivers and arguments are evaluated once, in order", "0 receiver,item,timeout", function* () {
    const order: string[] = [];
    const noted = <T>(name: string, value: T) => (order.push(name), value);
    yield* noted("receiver", new Queue<number>(1)).send(noted("item", 1), ...noted("timeout", [5] as const));
    return order.join();
  }),
  computes("a timeout in spread arguments is kept", "3 TIMEOUT", function* () {
    const full = new Queue<number>(1);
    full.trySend(1);
    return yield* full.send(...(untyped([2, 3]) as [number]));
  }),
  computes("a wait that is short-circuited does not happen", "1 [0,5,1]", function* (queue) {
    const [zero, five] = [0, 5].map(Number);
    return [
      zero && (yield* queue.receive()),
      five ?? (yield* delay(9)),
      five ? yield* queue.receive() : yield* delay(9),
    ];
  }),
  computes("declarations, defaults and compound assignments", "4 [1,2,7]", function* (queue) {
    const first = yield* queue.receive(),
      { second = yield* queue.receive() } = {} as { second?: number };
    let sum = yield* queue.receive();
    sum += yield* queue.receive();
    return [first, second, sum];
  }),
  computes("waits in a loop's head", "5 [1,3]", function* (queue) {
    const seen: number[] = [];
    for (let item = yield* queue.receive(); item < 5; item = yield* queue.receive()) {
      seen.push(item);
      while ((yield* queue.receive()) < 0);
    }
    return seen;
  }),
  computes("branches without braces keep their else", "2 then", function* (queue) {
    const signal = new Semaphore();
    if (queue.count === 0) yield* delay(2);
    else yield* delay(50);
    if (queue.count === 9) signal.give();
    else if (signal.count === 0) return "then";
  }),
  computes("labels, break and continue", "4 [1,3]", function* (queue) {
    const seen: number[] = [];
    outer: for (;;) {
      inner: do {
        const item = yield* queue.receive();
        if (item === 2) continue outer;
        if (item === 4) break outer;
        seen.push(item);
        if (item === 3) break inner;
      } while (seen.length < 9);
    }
    return seen;
  }),
  computes("a switch falls through", "11 two", function* (queue) {
    switch (yield* queue.receive()) {
      case 1:
        yield* delay(4);
      // falls through
      case 2:
        yield* delay(6);
        return "two";
    }
  }),
  computes("a finally block waits between a return and its caller", "6 1", function* (queue) {
    try {
      return yield* queue.receive();
    } finally {
      yield* delay(5);
    }
  }),
  computes("each iteration's closure keeps its own variable", "2 [0,1]", function* () {
    const readers: (() => number)[] = [];
    for (let i = 0; i < 2; i++) {
      readers.push(() => i);
      yield* delay(1);
    }
    return readers.map((read) => read());
  }),
  computes("optional chains stop as a whole", "1 [null,true,1]", function* (queue) {
    const signals = [undefined, new Semaphore()];
    const maybe = queue.length ? queue : undefined;
    return [signals[0]?.give().valueOf(), signals[1]?.give().valueOf(), yield* maybe?.receive() ?? delay(9)];
  }),
  computes("aliases, namespaces and re-exports all wait", "7 42", function* () {
    const saved = delay;
    yield* pause(1);
    yield* rtos.delay(1);
    yield* sleep(1);
    yield* saved(1);
    yield* untyped(delay)(1);
    return yield* twiceAfter(2, 21);
  }),
  computes("a call can be made first and waited on later", "1 1", function* (queue) {
    const call = queue.receive();
    return yield* call;
  }),
  computes("the user's names are not taken for the compiler's", "2 [1,2,3,4,5,1]", function* (queue) {
    const [$due, $SWITCH, $result, $delay, $runtime] = [1, 2, 3, 4, 5];
    const item = yield* queue.receive();
    for (let i = 0; i < 1; i++) yield* delay(1);
    return [$due, $SWITCH, $result, $delay, $runtime, item];
  }),
  computes("look-alikes of the kernel's calls stay the user's", "0 [7,8]", function* () {
    const delay = function* (value: number) {
      return value;
    };
    const fake: Pick<Queue<number>, "receive"> = untyped({ receive: () => delay(8) });
    return [yield* delay(7), yield* fake.receive()];
  }),
  computes("ordinary generators work inside a task", "3 [1,2,3,1,2]", function* () {
    function* twice() {
      yield* upTo(3);
      yield* upTo(2);
    }
    for (const item of upTo(2)) yield* delay(item);
    return [...twice()];
  }),
  scenario("a subclass waits through this and super", ["2 subject [1,2]"], () => {
    class Pairs extends Queue<number> {
      *pair() {
        return [yield* this.receive(), yield* super.receive()];
      }
    }
    const pairs = new Pairs(1);
    waiter("subject", 1, () => pairs.pair());
    for (const item of [1, 2]) {
      task("sender", 1, function* () {
        yield* delay(item);
        yield* pairs.send(item);
      });
    }
  }),
];
