/**
 * The eight Thread-Metric workloads, from their published descriptions. Each reports instructions per counted
 * operation.
 */
import { Interrupt, Pool, RecordQueue, Semaphore, spawn, type Task, yieldNow } from "xs-rtos";
import { parameters, verify } from "./measure.js";
import { begin, finish } from "./stopwatch.js";

const rounds = (): number => parameters<{ rounds: number }>().rounds;

/** An operation is one element of the array. */
export function basicProcessing(): void {
  const passes = rounds();
  const array = new Uint32Array(1024);
  let counter = 0;
  spawn({}, function* () {
    begin();
    while (counter < passes) {
      for (let i = 0; i < 1024; i++) array[i] = (array[i] + counter) ^ array[i];
      counter++;
    }
    finish(passes * 1024);
  });
}

export function cooperativeScheduling(): void {
  const last = rounds();
  const counters = [0, 0, 0, 0, 0];
  counters.forEach((_, own) =>
    spawn({}, function* () {
      if (own === 0) begin();
      while (counters[own]++ < last) yield* yieldNow();
      verify(Math.min(...counters) > last * 0.95, "the tasks did not take turns");
      finish(counters.reduce((sum, each) => sum + each));
    }),
  );
}

export function preemptiveScheduling(): void {
  const last = rounds();
  let count = 0;
  let above: Task | undefined;
  for (let priority = 5; priority > 1; priority--) {
    const next = above;
    const self: Task = (above = spawn({ priority }, function* () {
      for (;;) {
        next?.resume();
        count++;
        self.suspend();
      }
    }));
    self.suspend();
  }
  spawn({ priority: 1 }, function* () {
    begin();
    for (let i = 0; i < last; i++) {
      above!.resume();
      count++;
    }
    verify(count === 5 * last, "a task missed its turn");
    finish(count);
  });
}

export function interruptProcessing(): void {
  const last = rounds();
  const handled = new Semaphore();
  let count = 0;
  const trap = new Interrupt({}, () => {
    count++;
    handled.give();
  });
  spawn({}, function* () {
    begin();
    for (let i = 0; i < last; i++) {
      trap.raise();
      yield* handled.take();
    }
    verify(count === last, "an interrupt was lost");
    finish(last);
  });
}

export function interruptPreemption(): void {
  const last = rounds();
  let count = 0;
  const urgent: Task = spawn({ priority: 2 }, function* () {
    for (;;) {
      count++;
      urgent.suspend();
    }
  });
  urgent.suspend();
  const trap = new Interrupt({}, () => urgent.resume());
  spawn({ priority: 1 }, function* () {
    begin();
    for (let i = 0; i < last; i++) trap.raise();
    verify(count === last, "the urgent task missed a turn");
    finish(last);
  });
}

export function messageProcessing(): void {
  const last = rounds();
  const queue = new RecordQueue({ length: 4, recordSize: 16 });
  const sent = new Uint8Array(16);
  const received = new Uint8Array(16);
  spawn({}, function* () {
    begin();
    for (let i = 0; i < last; i++) {
      sent[15] = i;
      yield* queue.send(sent);
      yield* queue.receive(received);
    }
    verify(received[15] === sent[15], "the message changed");
    finish(last);
  });
}

export function synchronizationProcessing(): void {
  const last = rounds();
  const semaphore = new Semaphore({ initial: 1 });
  spawn({}, function* () {
    begin();
    for (let i = 0; i < last; i++) {
      yield* semaphore.take();
      semaphore.give();
    }
    finish(last);
  });
}

export function memoryAllocation(): void {
  const last = rounds();
  const pool = new Pool({ blocks: 4, blockSize: 128 });
  spawn({}, function* () {
    begin();
    for (let i = 0; i < last; i++) {
      const block = yield* pool.acquire();
      pool.release(block);
    }
    finish(last);
  });
}
