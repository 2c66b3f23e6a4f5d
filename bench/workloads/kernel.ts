/** The kernel's other headline figures. */
import { delay, Interrupt, Mutex, type Op, Queue, Semaphore, spawn } from "xs-rtos";
import { now } from "../../ports/common/natives.js";
import { collectionCount, liveBytes, parameters, report, verify } from "./measure.js";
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

/** In ms, from the ISR's timestamp to the end of the first statement of the task that its handler wakes. */
export function interruptLatency(): void {
  const { samples, period, busyTasks } = parameters<{ samples: number; period: number; busyTasks: number }>();
  const event = new Semaphore();
  let spins = 0;
  let raisedAt = 0;
  for (let i = 0; i < busyTasks; i++) {
    spawn({ name: "busy", priority: 1 }, function* () {
      for (;;) spins++;
    });
  }
  spawn({ name: "woken", priority: 2 }, function* () {
    let worst = 0;
    let worstWithCollection = 0;
    let total = 0;
    let quiet = 0;
    const source = new Interrupt({ period }, (_value, time) => {
      raisedAt = time;
      event.give();
    });
    let collections = collectionCount();
    while (quiet < samples) {
      yield* event.take();
      const latency = now() - raisedAt;
      if (latency > worstWithCollection) worstWithCollection = latency;
      if (collections !== (collections = collectionCount())) continue;
      if (latency > worst) worst = latency;
      total += latency;
      quiet++;
    }
    verify(spins > samples && source.dropped === 0, "the busy task starved, or an interrupt was dropped");
    report({ worst, worstWithCollection, mean: total / samples });
  });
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
