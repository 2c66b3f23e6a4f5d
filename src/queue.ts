/** A bounded first-in first-out queue of values. It holds references: to pass bytes by copy, use a `RecordQueue`. */
import { Call } from "./call.js";
import { checkInteger, checkOptions } from "./checks.js";
import { observer } from "./observer.js";
import { describe, SWITCH, type Timeout, type Wait } from "./op.js";
import { due, guarded, running, wakeFirst } from "./scheduler.js";
import { insert } from "./task-list.js";
import { wait, Waitable, type Waiter } from "./waitable.js";

export const MAX_QUEUE_LENGTH = 65535;

/** The argument of a receiver that leaves the item queued. */
const PEEK = true;

/** The queue is its own receivers' wait list. */
export class Queue<T> extends Waitable {
  /** How many items are queued. */
  readonly count: number = 0;
  /** A ring. Free places hold undefined, so that a received item can be collected. */
  private readonly items: (T | undefined)[];
  private head = 0;
  /** The most items that it has held at once. */
  readonly highWater: number = 0;
  /** The most items that it can hold. */
  readonly length: number;
  /** Made when a task first has to wait to send. */
  private senders: Senders<T> | null = null;
  readonly name: string | undefined;

  constructor(length: number, options: { name?: string } = {}) {
    super();
    checkOptions("new Queue()", options, "name");
    this.name = options.name;
    checkInteger(this.describe(), "length", length, 1, MAX_QUEUE_LENGTH);
    this.length = length;
    this.items = new Array<T | undefined>(length).fill(undefined);
  }

  /** @internal */
  $send(item: T, timeout?: number): unknown {
    if (guarded || timeout !== undefined || !this.trySend(item)) return wait(this.sendersList(), timeout, item);
    if (due) return running.proceed(undefined);
  }

  /** @internal */
  $receive(timeout?: number): unknown {
    if (guarded || timeout !== undefined || this.count) return wait(this, timeout);
    const task = running;
    task.wait = this;
    task.blocked = true;
    this.first = this.first ? insert<Waiter>(this.first, task) : task;
    observer?.blocking?.(task, Infinity);
    observer?.taskChanged?.(task);
    return SWITCH;
  }

  /** @internal */
  attempt(peek?: unknown): unknown {
    const count = this.count;
    if (!count) return SWITCH;
    const { items, head } = this;
    const item = items[head];
    if (peek) {
      if (this.first) wakeFirst(this);
      return item;
    }
    items[head] = undefined;
    (this as { count: number }).count = count - 1;
    if (count > 1) this.head = (head + 1) % this.length;
    observer?.countChanged?.(this, count - 1);
    if (this.senders?.first) wakeFirst(this.senders);
    return item;
  }

  /**
   * False if the queue is full.
   * @readies
   */
  trySend(item: T): boolean {
    const count = this.count;
    // Below the high-water mark there is room, so keeping the mark costs the usual case nothing.
    if (count === this.highWater && !this.raiseHighWater()) return false;
    this.items[count ? (this.head + count) % this.length : this.head] = item;
    (this as { count: number }).count = count + 1;
    observer?.countChanged?.(this, count + 1);
    if (this.first) wakeFirst(this);
    return true;
  }

  /**
   * Waits for room and adds the item at the back. After a timeout or a deletion the item was not sent.
   * @lowered
   */
  send(item: T): Wait<undefined>;
  send(item: T, timeout: number | undefined): Wait<undefined | Timeout>;
  send(item: T, timeout?: number): Wait<unknown> {
    return new Call(this.sendersList(), timeout, item);
  }

  /** As `send`, but the item will be the next one received. */
  sendFront(item: T): Wait<undefined>;
  sendFront(item: T, timeout: number | undefined): Wait<undefined | Timeout>;
  sendFront(item: T, timeout?: number): Wait<unknown> {
    return new Call(this.sendersList(), timeout, new ToFront(item));
  }

  /**
   * Waits for an item and removes it. A task that times out or is deleted while it waits has removed nothing.
   * @lowered
   */
  receive(): Wait<T>;
  receive(timeout: number | undefined): Wait<T | Timeout>;
  receive(timeout?: number): Wait<unknown> {
    return new Call(this, timeout);
  }

  /** As `receive`, but the item stays queued. */
  peek(): Wait<T>;
  peek(timeout: number | undefined): Wait<T | Timeout>;
  peek(timeout?: number): Wait<unknown> {
    return new Call(this, timeout, PEEK);
  }

  /** @readies */
  trySendFront(item: T): boolean {
    if (this.count === this.highWater && !this.raiseHighWater()) return false;
    this.head = (this.head || this.length) - 1;
    this.items[this.head] = item;
    this.setCount(this.count + 1);
    if (this.first) wakeFirst(this);
    return true;
  }

  /**
   * Undefined if the queue is empty.
   * @readies
   */
  tryReceive(): T | undefined {
    return this.count ? (this.attempt() as T) : undefined;
  }

  /** Undefined if the queue is empty. */
  tryPeek(): T | undefined {
    return this.items[this.head];
  }

  /**
   * Makes `item` the only one in a queue of length 1, whether or not it was full.
   * @readies
   */
  overwrite(item: T): void {
    if (this.length !== 1) {
      throw new Error(`Cannot overwrite ${this.describe()}: its length is ${this.length}, not 1. Use trySend().`);
    }
    (this as { count: number }).count = 0;
    this.trySend(item);
  }

  /**
   * Empties the queue and returns how many items it discarded. Waiting senders get the room.
   * @readies
   */
  reset(): number {
    const discarded = this.count;
    this.items.fill(undefined);
    this.setCount(0);
    for (let room = discarded; room > 0 && this.senders?.first; room--) wakeFirst(this.senders);
    return discarded;
  }

  /** How many more items fit. */
  get space(): number {
    return this.length - this.count;
  }

  /** @internal */
  available(): boolean {
    return this.count > 0;
  }

  /** @internal */
  describe(): string {
    return describe("queue", this.name);
  }

  /** @internal */
  describeWait(peek: unknown): string {
    return `${peek ? "peek at" : "receive from"} ${this.describe()}`;
  }

  private setCount(count: number): void {
    (this as { count: number }).count = count;
    observer?.countChanged?.(this, count);
  }

  private raiseHighWater(): boolean {
    if (this.highWater === this.length) return false;
    (this as { highWater: number }).highWater++;
    return true;
  }

  private sendersList(): Senders<T> {
    return (this.senders ??= new Senders(this));
  }
}

/** A sender's argument is its item, or this around it. */
class ToFront {
  constructor(readonly item: unknown) {}
}

class Senders<T> extends Waitable {
  constructor(private readonly queue: Queue<T>) {
    super();
  }

  attempt(item?: unknown): unknown {
    const queue = this.queue;
    return (item instanceof ToFront ? queue.trySendFront(item.item as T) : queue.trySend(item as T)) ? undefined : SWITCH;
  }

  available(): boolean {
    return this.queue.space > 0;
  }

  describeWait(): string {
    return `send to ${this.queue.describe()}`;
  }
}
