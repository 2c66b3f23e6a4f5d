/** The kernel's other headline figures. */
import { delay, Mutex, type Op, Queue, spawn } from "xs-rtos";
import { measureLatency } from "./latency.js";
import { liveBytes, parameters, report } from "./measure.js";
import { begin, finish } from "./stopwatch.js";

/** The loop's own cost and its preemption points are included. */
export function mutex(): void {
  const { rounds } = parameters<{ rounds: number }>();
  const lock = new Mutex();
  spawn({}, function* () {
    begin();
    for (let i = 0; i < rounds; i++) {
      yield* lock.lock();
      lock.unlock();
    }
    finish(rounds);
  });
}

export function interruptLatency(): void {
  const { busyTasks } = parameters<{ busyTasks: number }>();
  let spins = 0;
  for (let i = 0; i < busyTasks; i++) {
    spawn({ name: "busy", priority: 1 }, function* () {
      for (;;) spins++;
    });
  }
  measureLatency(() => spins);
}

export function blockedTasks(): void {
  const { count, timeout } = parameters<{ count: number; timeout?: number }>();
  const queue = new Queue<number>(1);
  function* consume(): Op<void> {
    for (;;) yield* queue.receive(timeout);
  }
  spawn({ priority: 1 }, function* () {
    yield* delay(1);
    const before = liveBytes();
    for (let i = 0; i < count; i++) spawn({ name: "consumer", priority: 2 }, consume);
    report({ bytes: (liveBytes() - before) / count });
  });
}
