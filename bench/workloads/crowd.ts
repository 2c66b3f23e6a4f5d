/** Many tasks in Node's simulator, with the CPU never idle, so that every figure is the cost of switching alone. */
import { delay, Mutex, Queue, spawn, yieldNow } from "xs-rtos";

/** One token goes round a ring of queues, and every other task is blocked with a timeout. */
function ring(count: number, rounds: number): void {
  const queues = Array.from({ length: count }, () => new Queue<number>(1));
  queues[0].trySend(0);
  queues.forEach((own, i) =>
    spawn({ priority: 1 + (i % 4) }, function* () {
      for (let round = 0; round < rounds; round++) {
        yield* own.receive(1e6 + ((i * 7919) % 1000));
        yield* queues[(i + 1) % count].send(round);
      }
    }),
  );
}

/** Each task sleeps a little, then queues behind nearly all the others for one mutex and for the CPU. */
function contention(count: number, rounds: number): void {
  const mutex = new Mutex();
  for (let i = 0; i < count; i++) {
    spawn({}, function* () {
      for (let round = 0; round < rounds; round++) {
        yield* delay(0.01 * (1 + ((i * 7919 + round) % 97)));
        yield* mutex.lock();
        yield* yieldNow();
        mutex.unlock();
      }
    });
  }
}

export default { ring, contention };
