/** The preallocated ring of bytes behind record queues, stream buffers and message buffers. */
import { Call } from "../core/call.js";
import { checkInteger, refuse } from "../core/checks.js";
import { observer } from "../core/observer.js";
import { describe, SWITCH, type Timeout, type Wait } from "../core/op.js";
import { wait, Waitable, type Waiter } from "../core/waitable.js";

export const MAX_BYTES = 1 << 24;

/**
 * The ring is its own readers' wait list. Waiters want different amounts, so each change wakes all that
 * it could satisfy; they then run in order of urgency, and those who come too late wait on.
 */
export abstract class ByteRing extends Waitable {
  readonly name: string | undefined;
  private readonly storage: Uint8Array;
  /** Of `storage`. On XS a typed array's `length` is a call, three times the cost of a property. */
  private readonly size: number;
  private head = 0;
  /** @internal */
  protected used = 0;
  /** @internal */
  protected mostUsed = 0;
  /** @internal */
  protected readonly writers: Writers = new Writers(this);

  /** @internal */
  constructor(
    private readonly kind: string,
    name: string | undefined,
    capacity: number,
  ) {
    super();
    this.name = name;
    checkInteger(this.describe(), "its size in bytes", capacity, 1, MAX_BYTES);
    this.storage = new Uint8Array((this.size = capacity));
  }

  /** @internal How much room `bytes` takes. */
  footprint(bytes: Uint8Array): number {
    return bytes.length;
  }

  /** @internal */
  fits(bytes: Uint8Array): boolean {
    return this.used + this.footprint(bytes) <= this.size;
  }

  /** @internal All of it or nothing. */
  write(bytes: Uint8Array): boolean {
    if (!this.fits(bytes)) return false;
    this.store(bytes);
    if (this.used > this.mostUsed) this.mostUsed = this.used;
    this.changed(this);
    return true;
  }

  /**
   * Waits until all of `bytes` fits, and copies it in. A task that times out or is deleted while blocked has
   * sent none of it. Leave `bytes` unchanged until the call returns.
   * @lowered
   */
  send(bytes: Uint8Array): Wait<undefined>;
  send(bytes: Uint8Array, timeout: number | undefined): Wait<undefined | Timeout>;
  send(bytes: Uint8Array, timeout?: number): Wait<unknown> {
    return new Call(this.writers, timeout, this.checkSent(bytes));
  }

  /**
   * False, and nothing sent, unless all of `bytes` fits.
   * @readies
   */
  trySend(bytes: Uint8Array): boolean {
    return this.write(this.checkSent(bytes));
  }

  /**
   * Waits for data, copies it to the start of `into`, and returns how many bytes that was.
   * A task that is deleted while it waits has removed nothing.
   * @lowered
   */
  receive(into: Uint8Array): Wait<number>;
  receive(into: Uint8Array, timeout: number | undefined): Wait<number | Timeout>;
  receive(into: Uint8Array, timeout?: number): Wait<unknown> {
    return new Call(this, timeout, this.checkDestination(into));
  }

  /**
   * Undefined if there is nothing to receive.
   * @readies
   */
  tryReceive(into: Uint8Array): number | undefined {
    this.checkDestination(into);
    return this.used ? this.takeInto(into) : undefined;
  }

  /** @internal */
  $send(bytes: Uint8Array, timeout?: number): unknown {
    return wait(this.writers, timeout, this.checkSent(bytes));
  }

  /** @internal */
  $receive(into: Uint8Array, timeout?: number): unknown {
    return wait(this, timeout, this.checkDestination(into));
  }

  /** @internal */
  attempt(into?: unknown): unknown {
    return this.available(into) ? this.takeInto(into as Uint8Array) : SWITCH;
  }

  /** @internal */
  available(_into: unknown): boolean {
    return this.used > 0;
  }

  /** @internal Each throws unless the array's length is one that this kind of buffer can ever take. */
  protected abstract checkSent(bytes: Uint8Array): Uint8Array;
  /** @internal */
  protected abstract checkDestination(into: Uint8Array): Uint8Array;
  /** @internal The ring is not empty. */
  protected abstract takeInto(into: Uint8Array): number;

  /** @internal */
  describe(): string {
    return describe(this.kind, this.name);
  }

  /** @internal */
  describeWait(): string {
    return `receive from ${this.describe()}`;
  }

  /**
   * Empties it and returns how many bytes it discarded. Waiting senders get the room.
   * @readies
   */
  reset(): number {
    const discarded = this.used;
    this.head = this.used = 0;
    this.changed(this.writers);
    return discarded;
  }

  /** @internal */
  protected checkBytes(bytes: Uint8Array, name: string, minLength: number, maxLength: number): Uint8Array {
    if (!(bytes instanceof Uint8Array)) refuse(this.describe(), name, "a Uint8Array", bytes);
    const length = bytes.length;
    if (length < minLength || length > maxLength) {
      checkInteger(this.describe(), `the length of ${name}`, length, minLength, maxLength);
    }
    return bytes;
  }

  /** @internal */
  protected store(bytes: Uint8Array): void {
    const storage = this.storage;
    const tail = (this.head + this.used) % this.size;
    const untilEnd = this.size - tail;
    const length = bytes.length;
    if (length <= untilEnd) {
      storage.set(bytes, tail);
    } else {
      storage.set(bytes.subarray(0, untilEnd), tail);
      storage.set(bytes.subarray(untilEnd));
    }
    this.used += length;
  }

  /** @internal */
  protected storeByte(byte: number): void {
    this.storage[(this.head + this.used++) % this.size] = byte;
  }

  /** @internal */
  protected byteAt(offset: number): number {
    return this.storage[(this.head + offset) % this.size];
  }

  /** @internal Removes `skip` bytes, then moves `count` to `into`. */
  protected read(into: Uint8Array, count: number, skip = 0): void {
    const storage = this.storage;
    const start = (this.head + skip) % this.size;
    const untilEnd = this.size - start;
    into.set(storage.subarray(start, start + count));
    if (count > untilEnd) into.set(storage.subarray(0, count - untilEnd), untilEnd);
    this.head = (start + count) % this.size;
    this.used -= skip + count;
    this.changed(this.writers);
  }

  /** @internal `helped` is the side, readers or writers, that the change may let go on. */
  protected changed(helped: Waitable): void {
    observer?.countChanged?.(this, this.used);
    if (helped.first) helped.wakeEach((waiter) => helped.available(waiter.argument));
  }
}

/** @internal */
export class Writers extends Waitable {
  constructor(private readonly ring: ByteRing) {
    super();
  }

  attempt(bytes?: unknown): unknown {
    return this.ring.write(bytes as Uint8Array) ? undefined : SWITCH;
  }

  override enlist(waiter: Waiter): void {
    super.enlist(waiter);
    // A task that selects on both ends must not wake itself: it would leave this list, and find nothing to take.
    const isOther = (reader: Waiter): boolean => !waiter.task || reader.task !== waiter.task;
    this.ring.wakeEach((reader) => isOther(reader) && this.ring.available(reader.argument));
  }

  available(bytes: unknown): boolean {
    return this.ring.fits(bytes as Uint8Array);
  }

  describeWait(): string {
    return `send to ${this.ring.describe()}`;
  }
}
