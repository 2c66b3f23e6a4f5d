/** The calls that take a function or an object. None of them blocks. */
import { EventGroup, Mutex, type Op, Queue, select, Semaphore, spawn } from "xs-rtos";
import { enableCollection, parameters, verify } from "./measure.js";
import { begin, finish } from "./stopwatch.js";

function* nothing(): Op<void> {}

function timed(loop: (rounds: number) => Op<void>): void {
  const { rounds, collect = true } = parameters<{ rounds: number; collect?: boolean }>();
  spawn({ priority: 1 }, function* () {
    // A task's first call makes what its later ones reuse, and the kernel's first turn what its later ones do.
    yield* loop(200);
    enableCollection(collect);
    begin();
    yield* loop(rounds);
    finish(rounds);
  });
}

export function withLock(): void {
  const lock = new Mutex();
  timed(function* (rounds) {
    for (let i = 0; i < rounds; i++) yield* lock.withLock(nothing);
  });
}

export function withLockInline(): void {
  const lock = new Mutex();
  timed(function* (rounds) {
    let count = 0;
    for (let i = 0; i < rounds; i++) yield* lock.withLock(() => count++);
    verify(count === rounds, "the body did not run");
  });
}

export function setAndWaitBits(): void {
  const events = new EventGroup();
  timed(function* (rounds) {
    for (let i = 0; i < rounds; i++) {
      events.set(1);
      yield* events.wait({ any: 1, clear: true });
    }
    verify(events.bits === 0, "the bit was not cleared");
  });
}

export function giveAndSelect(): void {
  const commands = new Queue<number>(1);
  const signal = new Semaphore();
  timed(function* (rounds) {
    for (let i = 0; i < rounds; i++) {
      signal.give();
      yield* select({ command: commands.receive(), signal: signal.take() });
    }
    verify(signal.count === 0, "the count was not taken");
  });
}

export function spawnAndJoin(): void {
  timed(function* (rounds) {
    for (let i = 0; i < rounds; i++) yield* spawn({ name: "job", priority: 2 }, nothing).join();
  });
}
