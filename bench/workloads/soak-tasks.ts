"use preload";

import { delay, type Mutex, type Op, type Queue, TIMEOUT } from "xs-rtos";

export function* produce(queue: Queue<number>, ms: number): Op<void> {
  for (;;) {
    yield* delay(ms);
    yield* queue.send(ms);
  }
}

export function* consume(queue: Queue<number>, bus: Mutex, totals: { received: number }): Op<void> {
  for (;;) {
    if ((yield* queue.receive(400)) === TIMEOUT) continue;
    yield* bus.lock();
    totals.received++;
    bus.unlock();
  }
}
