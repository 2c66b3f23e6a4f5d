/** The waiting reads and writes of a serial port and a socket. */
import { bytesOf, type Payload, textOf } from "../bytes/payload.js";
import { checkInteger } from "../core/checks.js";
import { type Op, SWITCH, type Timeout, type Wait } from "../core/op.js";
import { Call, Waitable } from "../core/waker.js";
import { Exchange } from "./exchange.js";

/** @internal A UART or a connection. Nothing here waits, throws, or calls back before it returns. */
export interface Channel {
  /** How many bytes can be read now. */
  readonly readable: number;
  /** Whether no more will come than those. */
  readonly hasEnded: boolean;
  /** How many bytes can be written now. */
  readonly room: number;
  /** Whether all that was written has got to the other end. */
  readonly isDrained: boolean;
  /** `into` is neither empty nor longer than `readable`. Returns the count, which is less only if `readable` is now 0. */
  read(into: Uint8Array): number;
  /** `bytes` is neither empty nor longer than `room`. */
  write(bytes: Uint8Array): void;
}

/** @internal A reader's argument is this, an exact count of bytes, or minus the most that it takes. */
export const LINE = 0;

/** @internal What a step of a read gives if it has only discarded bytes. */
export const AGAIN = null;

/** @internal */
export const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** It reads ahead into a ring, and leaves what does not fit in the channel. It is its own readers' wait list. */
export abstract class Stream<End = never> extends Waitable {
  /** @internal The subclass sets it, and calls `changed` whenever it has. */
  declare channel: Channel;
  /** @internal In the order of their calls. Only the first unfinished one is being written. */
  readonly writes: Write[] = [];
  /** @internal */
  protected stored = 0;
  /** @internal Whether the next byte is the rest of a line whose start has gone. */
  protected isMidLine = false;
  /** Has two bytes more than `size`. A line feed in the one after the last stored byte, or at the end, stops a search. */
  private readonly ring: Uint8Array;
  private head = 0;
  /** This many of the stored bytes, from the first, are no line feed. */
  private searched = 0;

  /** @internal `size` bounds a read, and a line with its ending. */
  constructor(protected readonly size: number) {
    super();
    this.ring = new Uint8Array(size + 2);
    this.ring[size + 1] = LINE_FEED;
  }

  /** Waits for exactly `count` bytes. A task that times out or is deleted while it waits has taken none. */
  read(count: number): Wait<Uint8Array | End>;
  read(count: number, timeout: number | undefined): Wait<Uint8Array | End | Timeout>;
  read(count: number, timeout?: number): Wait<unknown> {
    if (!(count >= 1 && count <= this.size && count === (count | 0)))
      checkInteger(this.describe(), "the count to read", count, 1, this.size);
    return new Call(this.readersFor(timeout), timeout, count);
  }

  /** Waits for a byte, and takes all that are in the buffer. */
  readAvailable(): Wait<Uint8Array | End>;
  readAvailable(timeout: number | undefined): Wait<Uint8Array | End | Timeout>;
  readAvailable(timeout?: number): Wait<unknown> {
    return this.readUpTo(this.size, timeout);
  }

  /** @internal `readAvailable`, for at most `most` bytes, which is 1 or more. */
  readUpTo(most: number, timeout?: number): Wait<Uint8Array | End | Timeout> {
    return new Call(this.readersFor(timeout), timeout, -most);
  }

  /**
   * Waits for a whole line, and returns it without its LF or CR LF. One that overfills the buffer is a RangeError, and
   * the next call skips the rest of it.
   */
  readLine(): Wait<string | End>;
  readLine(timeout: number | undefined): Wait<string | End | Timeout>;
  readLine(timeout?: number): Wait<unknown> {
    return new Call(this.readersFor(timeout), timeout, LINE);
  }

  /**
   * Waits until the driver has taken the last byte. Writes never interleave. After a timeout or a deletion, what the
   * driver had not taken is not sent.
   */
  write(data: Payload): Op<undefined>;
  write(data: Payload, timeout: number | undefined): Op<undefined | Timeout>;
  write(data: Payload, timeout?: number): Op<unknown> {
    return new Write(this, bytesOf(this.describe(), "the data", data), timeout === undefined).call(timeout);
  }

  /** Waits until the writes before it have left a serial port's pin, or reached a socket's peer. Later ones wait too. */
  drain(): Op<undefined>;
  drain(timeout: number | undefined): Op<undefined | Timeout>;
  drain(timeout?: number): Op<unknown> {
    return new Write(this, null, timeout === undefined).call(timeout);
  }

  /** How many bytes wait to be read. */
  get count(): number {
    return this.stored + this.channel.readable;
  }

  /** @internal */
  abstract describe(): string;

  /** @internal What a read gives, or throws, when the channel has ended and the `stored` bytes cannot meet it. */
  protected abstract readAtEnd(wanted: number): unknown;

  /** @internal Why nothing more can be written, if that is so. */
  protected abstract writeError(write: Write): Error | undefined;

  /** @internal */
  changed(): void {
    this.fill();
    if (this.writes.length > 0) this.flush();
  }

  /** @internal */
  attempt(wanted?: unknown): unknown {
    for (;;) {
      const result = this.step(wanted as number);
      if (result !== AGAIN) return result;
    }
  }

  /** @internal */
  available(wanted: unknown): boolean {
    return this.lengthOf(wanted as number) > 0 || this.stored === this.size || this.channel.hasEnded;
  }

  /** @internal Readers want different things, so any of them may be the one to go on. */
  override passOn(): void {
    if (this.first) this.wakeEach((reader) => this.available(reader.argument));
  }

  /** @internal */
  override isExternal(): boolean {
    return true;
  }

  /** @internal */
  describeWait(): string {
    return `read from ${this.describe()}`;
  }

  /** @internal Gives the channel what it has room for. */
  flush(): void {
    const { channel, writes } = this;
    for (let index = 0; index < writes.length; index++) {
      const write = writes[index];
      if (write.isSettled) continue;
      const { rest } = write;
      // Bytes that got there have done so, however the channel ended afterwards.
      let error = rest || !channel.isDrained ? this.writeError(write) : undefined;
      if (rest && !error) {
        const { room } = channel;
        const isLast = rest.length <= room;
        if (!isLast) write.rest = rest.subarray(room);
        if (room > 0 && rest.length > 0) channel.write(isLast ? rest : rest.subarray(0, room));
        error = this.writeError(write);
        if (!isLast && !error) return;
      } else if (!error && !channel.isDrained) return;
      write.settle(error);
    }
  }

  /** @internal Whose list a read waits in. */
  protected readersFor(_timeout: number | undefined): Waitable {
    return this;
  }

  /** @internal */
  protected step(wanted: number): unknown {
    const length = this.lengthOf(wanted);
    const { stored } = this;
    if (wanted === LINE && this.isMidLine && stored > 0) {
      this.isMidLine = length === 0;
      this.discard(length || stored);
      return AGAIN;
    }
    if (length > 0) return wanted === LINE ? this.takeLine(length) : this.take(length);
    if (stored < this.size) return this.channel.hasEnded ? this.readAtEnd(wanted) : SWITCH;
    this.isMidLine = true;
    this.discard(stored);
    throw new RangeError(`${this.describe()} discarded ${stored} bytes with no line end. Raise bufferSize.`);
  }

  /** @internal How many bytes would meet the read, or 0 if they have not all arrived. */
  protected lengthOf(wanted: number): number {
    const { stored } = this;
    if (wanted < 0) return stored < -wanted ? stored : -wanted;
    if (wanted > 0) return wanted <= stored ? wanted : 0;
    const end = this.size + 1;
    while (this.searched < stored) {
      const from = (this.head + this.searched) % end;
      const found = this.ring.indexOf(LINE_FEED, from);
      this.searched += found - from;
      if (found < end && this.searched < stored) return this.searched + 1;
    }
    return 0;
  }

  /** @internal Removes `length` bytes, and returns the first `kept` of them. */
  protected take(length: number, kept = length): Uint8Array {
    const { head } = this;
    const { buffer } = this.ring;
    const untilEnd = this.size + 1 - head;
    let bytes: Uint8Array;
    if (kept <= untilEnd) {
      bytes = new Uint8Array(buffer.slice(head, head + kept));
    } else {
      bytes = new Uint8Array(kept);
      bytes.set(new Uint8Array(buffer, head, untilEnd));
      bytes.set(new Uint8Array(buffer, 0, kept - untilEnd), untilEnd);
    }
    this.isMidLine = false;
    this.discard(length);
    return bytes;
  }

  /** @internal `length` counts the line feed. */
  protected takeLine(length: number): unknown {
    return textOf(this.takeLineBytes(length));
  }

  /** @internal */
  protected takeLineBytes(length: number): Uint8Array {
    return this.take(length, length - (length > 1 && this.byteAt(length - 2) === CARRIAGE_RETURN ? 2 : 1));
  }

  /** @internal */
  protected byteAt(offset: number): number {
    return this.ring[(this.head + offset) % (this.size + 1)];
  }

  /** @internal Removes `length` bytes, and reads more into their room. */
  protected discard(length: number): void {
    this.stored -= length;
    this.head = this.stored > 0 ? (this.head + length) % (this.size + 1) : 0;
    this.searched = this.searched > length ? this.searched - length : 0;
    this.fill();
  }

  private fill(): void {
    const { channel, ring, size } = this;
    for (let readable; (readable = channel.readable) > 0 && this.stored < size;) {
      const tail = (this.head + this.stored) % (size + 1);
      const length = Math.min(readable, size - this.stored, size + 1 - tail);
      this.stored += channel.read(new Uint8Array(ring.buffer, tail, length));
      ring[(this.head + this.stored) % (size + 1)] = LINE_FEED;
    }
    this.passOn();
  }
}

/** @internal */
export class Write extends Exchange<undefined> {
  /** `rest` is null for a drain. */
  constructor(
    private readonly stream: Stream<unknown>,
    public rest: Uint8Array | null,
    readonly isUntimed: boolean,
  ) {
    super();
  }

  describeWait(): string {
    return `${this.rest ? "write to" : "drain"} ${this.stream.describe()}`;
  }

  protected begin(): void {
    this.stream.writes.push(this);
    this.stream.flush();
  }

  protected end(): void {
    const { writes } = this.stream;
    writes.splice(writes.indexOf(this), 1);
    // The next may have waited only for this one.
    if (!this.isSettled) this.stream.flush();
  }
}
