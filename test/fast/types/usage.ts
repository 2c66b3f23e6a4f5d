/** Never run. types.test.ts type-checks it against the published declarations. */
import {
  configure,
  critical,
  delay,
  EventGroup,
  Interrupt,
  MessageBuffer,
  Mutex,
  type Op,
  Period,
  Pool,
  Queue,
  select,
  Semaphore,
  spawn,
  takeNotification,
  type Task,
  TIMEOUT,
  toPromise,
  waitFor,
} from "xs-rtos";

type Timeout = typeof TIMEOUT;
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
/** `is<T>()(value)` compiles only if the value's type is exactly T. */
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void;

declare const numbers: Queue<number>;
declare const signal: Semaphore;
declare const mutex: Mutex;
declare const optional: number | undefined;

// @ts-expect-error The check itself can fail.
is<number>()(JSON.parse(""));

export function* timeoutIsInTheTypeOnlyWhenGiven(pool: Pool, events: EventGroup, messages: MessageBuffer) {
  is<number>()(yield* numbers.receive());
  is<number | Timeout>()(yield* numbers.receive(5));
  is<number | Timeout>()(yield* numbers.receive(optional));
  is<number>()(yield* numbers.peek());
  is<undefined>()(yield* numbers.send(1));
  is<undefined | Timeout>()(yield* numbers.sendFront(1, 5));
  is<undefined>()(yield* signal.take());
  is<undefined | Timeout>()(yield* mutex.lock(5));
  is<number>()(yield* takeNotification());
  is<Uint8Array>()(yield* pool.acquire());
  is<Uint8Array | Timeout>()(yield* pool.acquire(5));
  is<number | Timeout>()(yield* events.wait({ any: 1 }, 5));
  is<number>()(yield* events.rendezvous(1, 3));
  is<number>()(yield* messages.receive(new Uint8Array(1)));
  is<string>()(yield* waitFor(Promise.resolve("reply")));
  is<string | Timeout>()(yield* waitFor(Promise.resolve("reply"), 5));
  is<number>()(yield* new Period(10).wait());

  const item = yield* numbers.receive(5);
  // @ts-expect-error It may have timed out.
  item.toFixed();
  if (item !== TIMEOUT) is<number>()(item);
}

function* read() {
  return yield* numbers.receive(5);
}

export function* resultsKeepTheirTypes() {
  const result = yield* read();
  if (result !== TIMEOUT) is<number>()(result);

  const worker = spawn({}, function* () {
    yield* delay(1);
    return { mean: 1 };
  });
  is<Task<{ mean: number }>>()(worker);
  is<{ mean: number }>()(yield* worker.join());
  is<{ mean: number } | Timeout>()(yield* worker.join(5));
  is<Promise<number>>()(toPromise(() => numbers.receive()));
  is<number>()(yield* mutex.withLock(() => numbers.receive()));
  is<number>()(yield* mutex.withLock(() => Math.random()));
  is<number | Timeout>()(yield* mutex.withLock(() => numbers.receive(), 5));
  is<number>()(critical(() => Math.random()));
}

export function* selectNarrowsByKey(words: Queue<string>): Op<void> {
  const event = yield* select({ number: numbers.receive(), word: words.receive(), stop: signal.take() });
  is<"number" | "word" | "stop">()(event.key);
  if (event.key === "number") is<number>()(event.value);
  if (event.key === "word") is<string>()(event.value);

  const timed = yield* select({ number: numbers.receive() }, 5);
  // @ts-expect-error It may have timed out.
  is<"number">()(timed.key);
  // @ts-expect-error A lock is no case.
  yield* select({ lock: mutex.lock() });
  // @ts-expect-error A delay is no case.
  yield* select({ sleep: delay(1) });
  // @ts-expect-error A sub-procedure is no case.
  yield* select({ item: read() });
  // @ts-expect-error A case is a call, not its object.
  yield* select({ numbers });
}

export function* misuseDoesNotCompile(task: Task, events: EventGroup) {
  // @ts-expect-error An async function is no task body.
  spawn({}, async () => {});
  // @ts-expect-error Nor is an async generator.
  spawn({}, async function* () {});
  // @ts-expect-error Nor is a plain function.
  spawn({}, () => {});
  // @ts-expect-error A task cannot use a bare yield.
  spawn({}, function* () {
    yield;
  });
  // @ts-expect-error A task cannot use yield in place of yield*.
  spawn({}, function* () {
    yield delay(1);
  });
  // @ts-expect-error A promise needs waitFor().
  yield* Promise.resolve();
  // @ts-expect-error A call that cannot wait takes no yield*.
  yield* signal.give();
  // @ts-expect-error A waiting call is not its result.
  numbers.trySend(numbers.receive());
  // @ts-expect-error The item has the wrong type.
  yield* numbers.send("one");
  // @ts-expect-error The option is misspelt.
  spawn({ prio: 2 }, read);
  // @ts-expect-error There is no such mode.
  configure({ mode: "eager" });
  // @ts-expect-error There is no such edge.
  new Interrupt({ pin: 1, edge: "up" }, () => {});
  // @ts-expect-error A condition is any or all, not both.
  yield* events.wait({ any: 1, all: 1 });
  // @ts-expect-error Only setPriority() changes it.
  task.priority = 2;
  // @ts-expect-error Counts are read-only.
  signal.count = 0;
  // @ts-expect-error The lowered twins are not public.
  numbers.$receive();
}
