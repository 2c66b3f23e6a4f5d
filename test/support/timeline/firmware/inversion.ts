import { delay, Interrupt, Mutex, Queue, spawn, spend } from "xs-rtos";

export const HOSTILE_NAME = '</script><img src=x onerror="window.pwned=1"> "\\ \u001b[2J é😀';

/** At 20 ms an interrupt wakes "high", which waits until 30 ms for the mutex that "low" took at 10 ms. */
export default function main() {
  const bus = new Mutex({ name: "bus" });
  const work = new Queue<number>(4, { name: "work" });
  spawn({ name: "high", priority: 3 }, function* () {
    yield* work.receive();
    yield* bus.withLock(() => spend(5));
    yield* work.receive();
  });
  spawn({ name: HOSTILE_NAME, priority: 2 }, function* () {
    yield* delay(50);
  });
  spawn({ name: "low" }, function* () {
    yield* delay(10);
    yield* bus.lock();
    const tick: Interrupt = new Interrupt({ name: "tick", period: 10 }, () => {
      tick.close();
      spend(1);
      work.trySend(1);
      work.trySend(2);
    });
    for (let step = 0; step < 19; step++) {
      yield* delay(0);
      spend(1);
    }
    bus.unlock();
  });
}
