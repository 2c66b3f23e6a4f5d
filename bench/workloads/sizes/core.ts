import { delay, Mutex, Queue, Semaphore, spawn } from "xs-rtos";
import { bytecodeBytes, report } from "../measure.js";

export function size(): void {
  const queue = new Queue<number>(1);
  const semaphore = new Semaphore({ initial: 1 });
  const mutex = new Mutex();
  spawn({}, function* () {
    yield* mutex.lock();
    yield* semaphore.take();
    yield* queue.send(1);
    yield* delay(yield* queue.receive());
    report({ bytes: bytecodeBytes("kernel") });
  });
}
