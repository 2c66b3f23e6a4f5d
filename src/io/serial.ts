/** "xs-rtos/serial": Moddable's `Serial`, with calls that wait. */
import { bytesOf, type Payload, textOf } from "../bytes/payload.js";
import { checkInteger, refuse } from "../core/checks.js";
import { describe, type Op, SWITCH, type Timeout, type Wait } from "../core/op.js";
import { Call, Waitable, warn } from "../core/waker.js";
import { Exchange } from "./exchange.js";

/** Every option but `name` and `bufferSize` goes to Moddable's class. */
export interface SerialPortOptions {
  /** Moddable's `Serial`. `...device.Serial.default` supplies it, with the port and its pins. */
  io?: new (options: never) => object;
  baud: number;
  name?: string;
  /** How many received bytes can wait for a task, and so the longest read or line. Default 256. */
  bufferSize?: number;
  [option: string]: unknown;
}

interface Serial {
  read(into: Uint8Array): unknown;
  write(bytes: Uint8Array): void;
  close(): void;
}

/** A reader's argument is its count of bytes, or one of these. */
const LINE = -1;
const ANY = -2;

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** The port is its own readers' wait list. */
export class SerialPort extends Waitable {
  readonly name: string | undefined;
  /** @internal Undefined once closed. */
  serial: Serial | undefined;
  /** @internal In the order of their calls. Only the first unfinished one is being written. */
  readonly writes: Write[] = [];
  private readonly buffer: Uint8Array;
  private stored = 0;
  private droppedBytes = 0;
  private room = 0;

  constructor(options: SerialPortOptions) {
    super();
    const { io, name, bufferSize = 256 } = options ?? {};
    this.name = name;
    if (typeof io !== "function") refuse(this.describe(), "io", "Moddable's Serial, as in device.Serial.default", io);
    checkInteger(this.describe(), "bufferSize", bufferSize, 1, 65535);
    this.buffer = new Uint8Array(bufferSize);
    this.serial = new (io as new (options: object) => Serial)({
      ...options,
      format: "buffer",
      onReadable: (count: number) => this.fill(count),
      onWritable: (room: number) => {
        this.room = room;
        this.flush();
      },
    });
  }

  /** Waits for exactly `count` bytes. A task that times out or is deleted while it waits has taken none. */
  read(count: number): Wait<Uint8Array>;
  read(count: number, timeout: number | undefined): Wait<Uint8Array | Timeout>;
  read(count: number, timeout?: number): Wait<unknown> {
    checkInteger(this.describe(), "the count to read", count, 1, this.buffer.length);
    return new Call(this, timeout, count);
  }

  /** Waits for a byte, and takes all that have arrived. */
  readAvailable(): Wait<Uint8Array>;
  readAvailable(timeout: number | undefined): Wait<Uint8Array | Timeout>;
  readAvailable(timeout?: number): Wait<unknown> {
    return new Call(this, timeout, ANY);
  }

  /** Waits for a whole line, and returns it without its LF or CR LF. One that overfills the buffer is an error. */
  readLine(): Wait<string>;
  readLine(timeout: number | undefined): Wait<string | Timeout>;
  readLine(timeout?: number): Wait<unknown> {
    return new Call(this, timeout, LINE);
  }

  /**
   * Waits until the UART has taken the last byte. Writes never interleave. After a timeout or a deletion, what the
   * UART had not taken is not sent.
   */
  write(data: Payload): Op<undefined>;
  write(data: Payload, timeout: number | undefined): Op<undefined | Timeout>;
  write(data: Payload, timeout?: number): Op<unknown> {
    return new Write(this, bytesOf(this.describe(), "the data", data)).call(timeout);
  }

  /** Forgets the bytes that wait to be read, and returns how many they were. */
  reset(): number {
    const discarded = this.stored;
    this.stored = 0;
    return discarded;
  }

  /**
   * Frees the port and its pins. Waits that cannot be met from the buffer throw.
   * @readies
   */
  close(): void {
    this.serial?.close();
    this.serial = undefined;
    this.flush();
    this.wakeEach(() => true);
  }

  /** How many bytes wait to be read. */
  get count(): number {
    return this.stored;
  }

  /** How many bytes have arrived to a full buffer. */
  get dropped(): number {
    return this.droppedBytes;
  }

  /** @internal */
  attempt(wanted?: unknown): unknown {
    if (!this.available(wanted)) return SWITCH;
    const length = this.lengthOf(wanted as number);
    if (length === 0) {
      if (!this.serial) throw this.closedError();
      throw new RangeError(`${this.describe()} discarded ${this.reset()} bytes with no line end. Raise bufferSize.`);
    }
    const { buffer } = this;
    const ending = wanted !== LINE ? 0 : buffer[length - 2] === CARRIAGE_RETURN ? 2 : 1;
    const bytes = buffer.slice(0, length - ending);
    buffer.copyWithin(0, length, this.stored);
    this.stored -= length;
    this.passOn();
    return wanted === LINE ? textOf(bytes) : bytes;
  }

  /** @internal */
  available(wanted: unknown): boolean {
    return !this.serial || this.stored === this.buffer.length || this.lengthOf(wanted as number) > 0;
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
  describe(): string {
    return describe("serial port", this.name);
  }

  /** @internal */
  describeWait(): string {
    return `read from ${this.describe()}`;
  }

  /** @internal Gives the UART what it has room for. */
  flush(): void {
    for (const write of this.writes) {
      if (!this.serial) write.settle(this.closedError());
      if (write.isSettled) continue;
      const part = write.rest.subarray(0, this.room);
      if (part.length > 0) this.serial!.write(part);
      this.room -= part.length;
      write.rest = write.rest.subarray(part.length);
      if (write.rest.length > 0) return;
      write.settle(undefined);
    }
  }

  /** How many bytes would meet the read, or 0 if they have not all arrived. */
  private lengthOf(wanted: number): number {
    if (wanted === ANY) return this.stored;
    const length = wanted === LINE ? this.buffer.indexOf(LINE_FEED) + 1 : wanted;
    return length <= this.stored ? length : 0;
  }

  /** Empties the UART even into a full buffer: it would lose bytes itself, and uncounted. */
  private fill(count: number): void {
    const space = this.buffer.subarray(this.stored, this.stored + count);
    if (space.length > 0) this.serial!.read(space);
    this.stored += space.length;
    this.passOn();
    const lost = count - space.length;
    if (lost === 0) return;
    this.serial!.read(new Uint8Array(lost));
    this.droppedBytes += lost;
    const message = `${this.describe()} dropped ${lost} bytes. Read it sooner, or raise bufferSize.`;
    warn(this, { kind: "dropped-bytes", message, count: lost });
  }

  private closedError(): Error {
    return new Error(`${this.describe()} is closed. Open another.`);
  }
}

class Write extends Exchange<undefined> {
  constructor(
    private readonly port: SerialPort,
    public rest: Uint8Array,
  ) {
    super();
  }

  describeWait(): string {
    return `write to ${this.port.describe()}`;
  }

  protected begin(): void {
    this.port.writes.push(this);
    this.port.flush();
  }

  protected end(): void {
    const { writes } = this.port;
    writes.splice(writes.indexOf(this), 1);
  }
}
