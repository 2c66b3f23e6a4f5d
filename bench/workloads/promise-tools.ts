/** The least async code that does each job: no priorities, bounds or checks, and every executor made once. */
import { attach, now, setAlarm } from "../../ports/common/natives.js";

/** For one receiver. An item goes straight to a receiver that waits. */
export class PromiseQueue<T> {
  protected resolve: ((item: T) => void) | null = null;
  protected readonly items: T[] = [];
  protected readonly park = (resolve: (item: T) => void): void => {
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

export class PromiseMutex {
  private locked = false;
  private readonly waiters: (() => void)[] = [];

  /** Returns a promise only if the caller has to wait. */
  lock(): Promise<void> | undefined {
    if (this.locked) return new Promise((resolve) => this.waiters.push(resolve));
    this.locked = true;
  }

  unlock(): void {
    if (this.waiters.length) this.waiters.shift()!();
    else this.locked = false;
  }
}

// Timeouts go straight to the board's one alarm. None is ever cancelled: the alarm finds that nobody waits.
let timed: TimedQueue<unknown>[] = [];
let armedAt = Infinity;

export class TimedQueue<T> extends PromiseQueue<T | undefined> {
  private deadline = 0;

  constructor() {
    super();
    timed.push(this as TimedQueue<unknown>);
  }

  /** Undefined after a timeout. */
  receiveWithin(ms: number): T | Promise<T | undefined> {
    if (this.items.length) return this.items.shift()!;
    if ((this.deadline = now() + ms) < armedAt) setAlarm((armedAt = this.deadline));
    return new Promise(this.park);
  }

  static expire(): void {
    const time = now();
    armedAt = Infinity;
    for (let i = timed.length; i--;) {
      const queue = timed[i];
      if (!queue.resolve) continue;
      if (queue.deadline <= time) queue.send(undefined);
      else if (queue.deadline < armedAt) armedAt = queue.deadline;
    }
    setAlarm(armedAt);
  }
}

/** Takes the place of the kernel on the bridge. */
export function startTimers(): void {
  let pending = false;
  let due = false;
  timed = [];
  const run = (): void => {
    pending = due = false;
    TimedQueue.expire();
  };
  attach(
    run,
    () => pending,
    () => due,
    () => false,
  );
}
