/** The baselines for the kernel's single operations. */
import { enableCollection, liveBytes, parameters, report, verify } from "./measure.js";
import { PromiseMutex, PromiseQueue, startTimers, TimedQueue } from "./promise-tools.js";
import { begin, finish } from "./stopwatch.js";

export async function hop(): Promise<void> {
  const { rounds, collect = true } = parameters<{ rounds: number; collect?: boolean }>();
  const ping = new PromiseQueue<number>();
  const pong = new PromiseQueue<number>();
  void (async () => {
    for (;;) pong.send(await ping.receive());
  })();
  let value;
  enableCollection(collect);
  begin();
  for (let i = 0; i < rounds; i++) {
    ping.send(i);
    value = await pong.receive();
  }
  verify(value === rounds - 1, "the last number did not come back");
  finish(2 * rounds);
}

export async function timedHop(): Promise<void> {
  const { rounds, timeout } = parameters<{ rounds: number; timeout: number }>();
  startTimers();
  const ping = new TimedQueue<number>();
  const pong = new TimedQueue<number>();
  void (async () => {
    for (;;) pong.send(await ping.receiveWithin(timeout));
  })();
  let value;
  begin();
  for (let i = 0; i < rounds; i++) {
    ping.send(i);
    value = await pong.receiveWithin(timeout);
  }
  verify(value === rounds - 1, "the last number did not come back");
  finish(2 * rounds);
}

export async function callAndAwait(): Promise<void> {
  const { rounds } = parameters<{ rounds: number }>();
  async function nothing(): Promise<void> {}
  begin();
  for (let i = 0; i < rounds; i++) await nothing();
  finish(rounds);
}

export async function mutex(): Promise<void> {
  const { rounds } = parameters<{ rounds: number }>();
  const lock = new PromiseMutex();
  begin();
  for (let i = 0; i < rounds; i++) {
    const turn = lock.lock();
    if (turn) await turn;
    lock.unlock();
  }
  finish(rounds);
}

export function blockedTasks(): void {
  const { count } = parameters<{ count: number }>();
  const queues = Array.from({ length: count }, () => new PromiseQueue<number>());
  async function consume(queue: PromiseQueue<number>): Promise<void> {
    for (;;) await queue.receive();
  }
  const before = liveBytes();
  queues.forEach(consume);
  report({ bytes: (liveBytes() - before) / queues.length });
}
