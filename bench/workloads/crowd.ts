/** Many tasks in Node's simulator. Each sleeps for its own time, then takes its turn at one mutex and among its equals. */
import { delay, Mutex, spawn, yieldNow } from "xs-rtos";

export default function crowd(count: number, rounds: number): void {
  const mutex = new Mutex();
  for (let i = 0; i < count; i++) {
    spawn({ priority: 1 + (i % 4) }, function* () {
      for (let round = 0; round < rounds; round++) {
        yield* delay(1 + ((i * 7919 + round) % 97));
        yield* mutex.lock();
        yield* yieldNow();
        mutex.unlock();
      }
    });
  }
}
