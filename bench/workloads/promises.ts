/** The baselines: the least async code that does each job, with no priorities, timeouts, bounds or checks. */
import { enableCollection, liveBytes, parameters, report, verify } from "./measure.js";
import { begin, finish } from "./stopwatch.js";

/** For one receiver. Its executor is made once, and an item goes straight to a receiver that waits. */
class PromiseQueue<T> {
  private resolve: ((item: T) => void) | null = null;
  private readonly items: T[] = [];
  private readonly park = (resolve: (item: T) => void): void => {
    this.resolve = resolve;
  };

  send(item: T): void {
    const resolve = this.resolve;
    if (resolve) {
      this.resolve = null;
      resolve(item);
    } else {
      this.items.push(item);
    }
  }

  receive(): T | Promise<T> {
    return this.items.length ? this.items.shift()! : new Promise(this.park);
  }
}

class PromiseMutex {
  private locked = false;
  private readonly waiters: (() => void)[] = [];

  lock(): Promise<void> | undefined {
    if (this.locked) return new Promise((resolve) => this.waiters.push(resolve));
    this.locked = true;
  }

  unlock(): void {
    if (this.waiters.length) this.waiters.shift()!();
    else this.locked = false;
  }
}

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

export async function mutex(): Promise<void> {
  const { rounds } = parameters<{ rounds: number }>();
  const lock = new PromiseMutex();
  begin();
  for (let i = 0; i < rounds; i++) {
    await lock.lock();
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
