/** "embedded:io/socket/tcp", after the SDK's driver for lwIP. */
import { isIPv4 } from "node:net";
import { tcpLimits } from "../../network/internet.js";
import { type ByteBuffer, bytesOf, Handle, type IOOptions } from "../handle.js";
import { ControlBlock } from "./control-block.js";

export interface TCPOptions extends IOOptions {
  address?: string;
  port?: number;
  /** A socket to take over, which is then closed. A listener gives a control block. */
  from?: TCP | ControlBlock;
  onReadable?: (this: TCP, count: number) => void;
  onWritable?: (this: TCP, room: number) => void;
  onError?: (this: TCP) => void;
}

const FORMATS = ["buffer", "number"];

export default class TCP {
  readonly #handle: Handle;
  readonly #block: ControlBlock;
  #format: string;
  /** Whether the driver has seen the end. It tells the firmware only when nothing is unread. */
  #hasError = false;
  #isHandedOver = false;

  constructor(options: TCPOptions) {
    const handle = (this.#handle = new Handle("TCP", this, options, FORMATS));
    const { from, onReadable, onWritable, onError } = options;
    for (const [name, callback] of Object.entries({ onReadable, onWritable, onError }))
      handle.checkCallback(name, callback);
    this.#format = options.format || FORMATS[0];
    const block = (this.#block =
      from instanceof ControlBlock ? from : "from" in options ? TCP.#takeOver(from) : this.#connect(options));
    block.onTrigger = handle.deferred(() => this.#deliver({ onReadable, onWritable, onError }));
    if (from && onWritable && block.room > 0) block.triggered.add("writable");
    if (from && onReadable && block.available > 0) block.triggered.add("readable");
    if (block.triggered.size > 0) block.onTrigger();
    handle.opened(Boolean(onReadable ?? onError), () => this.#isHandedOver || block.close());
  }

  /** Undefined if nothing has arrived. Otherwise a byte, a new buffer, or the count for a buffer that was given. */
  read(into?: number | ByteBuffer): ArrayBuffer | number | undefined {
    const { wiring } = this.#handle.devices;
    const block = this.#block;
    const { available } = block;
    if (available === 0) return undefined;
    const isByte = this.#format === "number";
    const given = typeof into === "object" && !isByte ? bytesOf(into) : undefined;
    const wanted = isByte ? 1 : (given?.length ?? Math.trunc((into as number | undefined) ?? available));
    if (!(wanted > 0 && wanted <= available)) {
      throw new Error(`invalid: TCP cannot read ${wanted} bytes, with ${available} readable.`);
    }
    const bytes = given ?? new Uint8Array(wanted);
    if (block.take(bytes) && block.isGone && !tcpLimits(wiring).readsAfterReset) this.#crash("read()");
    if (block.available === 0 && this.#hasError) block.trigger("error");
    return isByte ? bytes[0] : given ? wanted : (bytes.buffer as ArrayBuffer);
  }

  /** Returns the room that is left, or undefined if the connection has gone and the driver has yet to say so. */
  write(value: number | ByteBuffer): number | undefined {
    this.#handle.checkOpen();
    const block = this.#block;
    if (!block.isReady) throw new Error("not ready: TCP is not connected. Wait for onWritable.");
    if (block.isGone) return undefined;
    const bytes = this.#format === "number" ? Uint8Array.of(value as number) : bytesOf(value as ByteBuffer);
    if (bytes.length > block.room) {
      throw new Error(`would block: TCP has room for ${block.room} bytes, not ${bytes.length}. Wait for onWritable.`);
    }
    block.wire.send(Buffer.from(bytes));
    block.trigger("output");
    return (block.room -= bytes.length);
  }

  close(): void {
    this.#handle.close();
  }

  get remoteAddress(): string {
    return this.#remote("remoteAddress").address;
  }

  get remotePort(): number {
    return this.#remote("remotePort").port;
  }

  get format(): string {
    return this.#format;
  }

  set format(format: string) {
    this.#handle.checkFormat(format, FORMATS);
    this.#format = format;
  }

  static #takeOver(from: unknown): ControlBlock {
    if (typeof from !== "object" || !from || !(#block in from))
      throw new SyntaxError("invalid from: it is not a TCP socket.");
    const { board } = from.#handle.devices.wiring;
    if (from.#block.isGone) throw new Error("invalid from: its connection was reset or lost.");
    from.#isHandedOver = true;
    from.#handle.close();
    board.release(from);
    from.#block.isDeaf = false;
    return from.#block;
  }

  #connect({ address, port }: TCPOptions): ControlBlock {
    const { devices } = this.#handle;
    const { network } = devices;
    if (!isIPv4(String(address)))
      throw new Error(`invalid address: ${address} is not an IPv4 address. Resolve it first.`);
    const remote = { address: address!, port: this.#handle.integer("port", port, 0, 65535) };
    if (!network.station.checkJoined()) throw new Error("connect error: the chip has no address. Join Wi-Fi first.");
    const refusal = ControlBlock.refusal(devices);
    if (refusal) throw new RangeError(`no socket: ${refusal}.`);
    return new ControlBlock(devices, remote, (events) => network.internet.connect(remote, events));
  }

  #remote(use: string): ControlBlock["remote"] {
    this.#handle.checkOpen();
    if (this.#block.isGone) this.#crash(use);
    return this.#block.remote;
  }

  #crash(use: string): void {
    const problem = "The connection was reset or lost, and the SDK's driver would crash on its null pointer.";
    const remedy = "Use TcpSocket, or the other calls of xs-rtos/net, which look first.";
    this.#handle.devices.wiring.board.port.fault(new Error(`${problem} ${remedy}`), `TCP's ${use}`);
  }

  #deliver({ onReadable, onWritable, onError }: TCPOptions): void {
    const block = this.#block;
    const triggered = new Set(block.triggered);
    block.triggered.clear();
    if (triggered.has("error")) {
      this.#hasError = true;
      block.isReady = false;
    } else if (triggered.has("output")) block.wire.push();
    if (triggered.has("readable") && block.available > 0) onReadable?.call(this, block.available);
    if (!this.#handle.isOpen) return;
    if (!this.#hasError) {
      if (triggered.has("writable") && !block.isGone) onWritable?.call(this, block.room);
    } else if (block.available === 0) {
      block.triggered.delete("error");
      if (triggered.size > 0) onError?.call(this);
    }
  }
}
