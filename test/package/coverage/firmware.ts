// A test runs `main` for 50 ms. It never runs the lines that end in "missed", and runs all the others.
import { delay, log, Mutex, now, preemptible, Queue, select, Semaphore, spawn, TIMEOUT } from "xs-rtos";
import { deepSleep, retained } from "xs-rtos";

const state = retained("state", { boots: 0 });
const lock = new Mutex();

function checksum(count: number, listener?: { done(): void }): number {
  let sum = 0;
  try {
    for (let i = 0; i < count; i++) sum += square(i);
  } finally {
    listener?.done();
  }
  if (sum < 0) {
    log("negative"); // missed
  }
  return sum;
}

const square = (value: number): number => Math.abs(value * value);

export default function main(): void {
  const queue = new Queue<number>(1);
  const signal = new Semaphore();
  spawn({ priority: 2 }, function* () {
    for (let i = 0; i < 2; i++) yield* delay(1);
    try {
      yield* queue.send(1);
      signal.give();
      yield* delay(1);
    } catch (error) {
      log(String(error)); // missed
    } finally {
      signal.give();
      yield* delay(1);
    }
    const first = yield* select({ item: queue.receive(), signal: signal.take() }, 5);
    const size = first === TIMEOUT ? yield* queue.receive() : yield* lock.withLock(() => 3);
    yield* lock.withLock(function* () {
      yield* delay(1);
      if (size > 3) {
        log("large"); // missed
      }
    });
    log(yield* preemptible(() => checksum(size)), now());
    if (++state.boots === 1) deepSleep({ ms: 1 });
    log("second boot");
    const last = yield* queue.receive();
    log(last); // missed
    yield* queue.send(last); // missed
    yield* delay(1); // missed
  });
}

export function neverCalled(): void {
  log("never"); // missed
}
