/** The socket behind "embedded:io/socket/tcp" and its TLS twin, after the SDK's driver for lwIP. */
import { isIPv4 } from "node:net";
import { type ByteBuffer, bytesOf, Handle, type IOOptions } from "../handle.js";
import type { Destination, Wire } from "../../network/internet.js";

export interface SocketOptions extends IOOptions {
  address?: string;
  port?: number;
  host?: string;
  onReadable?: (this: Socket, count: number) => void;
  onWritable?: (this: Socket, room: number) => void;
  onError?: (this: Socket) => void;
}

const FORMATS = ["buffer", "number"];
/** lwIP's, in the SDK's settings and in the ESP8266 core's. */
const SEND_BUFFER = { esp32: 5744, esp8266: 2920 };
/** ESP-IDF's default. */
const MAX_SOCKETS = 16;

export class Socket {
  readonly #handle: Handle;
  readonly #destination: Destination;
  readonly #wire: Wire;
  readonly #post: () => void;
  readonly #input: Uint8Array[] = [];
  #format: string;
  #available = 0;
  /** Writes are gathered until the event loop's next turn. */
  #output: Uint8Array[] = [];
  #room: number;
  #state: "connecting" | "ready" | "ended" | "reported" | "closed" = "connecting";
  #hasEnded = false;
  #owesReadable = false;
  #owesWritable = false;

  constructor(options: SocketOptions, tlsName: string | undefined) {
    const handle = (this.#handle = new Handle("TCP", this, options, FORMATS));
    const { address, onReadable, onWritable, onError } = options;
    for (const [name, callback] of Object.entries({ onReadable, onWritable, onError }))
      handle.checkCallback(name, callback);
    if ("from" in options) throw new Error("A TCP socket from another is not simulated.");
    if (!isIPv4(String(address)))
      throw new Error(`invalid address: ${address} is not an IPv4 address. Resolve it first.`);
    this.#destination = { address: address!, port: handle.integer("port", options.port, 0, 65535), tlsName };
    this.#format = options.format || FORMATS[0];
    const { network, wiring, power } = handle.devices;
    const { station } = network;
    this.#room = SEND_BUFFER[wiring.target?.chip.family ?? "esp32"];
    if (!station.checkJoined()) throw new Error("connect error: the chip has no address. Join Wi-Fi first.");
    if (station.sockets.size === MAX_SOCKETS) {
      const reason = `the firmware has ${MAX_SOCKETS} sockets open. Close each when it is done`;
      wiring.note(`A socket was refused: ${reason}.`);
      throw new RangeError(`no socket: ${reason}.`);
    }

    const post = (this.#post = handle.deferred(() => this.#deliver({ onReadable, onWritable, onError })));
    const writable = (count = 0): void => {
      this.#room += count;
      this.#owesWritable = true;
      post();
    };
    const ended = (): void => {
      this.#hasEnded = true;
      post();
    };
    this.#wire = network.internet.connect(this.#destination, {
      connected: () => {
        this.#state = "ready";
        writable();
      },
      received: (bytes) => {
        this.#input.push(bytes);
        this.#available += bytes.length;
        this.#owesReadable = true;
        post();
      },
      acknowledged: writable,
      ended,
    });
    const entry = { linkLost: ended };
    station.sockets.add(entry);
    handle.opened(Boolean(onReadable ?? onError), () => {
      if (power.isLeavingByChoice && this.#output.length > 0 && !this.#hasEnded) {
        const what = `its last bytes for port ${this.#destination.port} had left`;
        wiring.lose(`The firmware slept or restarted before ${what}. Wait for them, as MQTT's disconnect() does.`);
      }
      this.#state = "closed";
      station.sockets.delete(entry);
      this.#flush();
      this.#wire.close();
    });
  }

  /** Undefined if nothing has arrived. Otherwise a byte, a new buffer, or the count for a buffer that was given. */
  read(into?: number | ByteBuffer): ArrayBuffer | number | undefined {
    void this.#handle.devices;
    if (this.#available === 0) return undefined;
    const isByte = this.#format === "number";
    const given = typeof into === "object" && !isByte ? bytesOf(into) : undefined;
    const wanted = isByte ? 1 : (given?.length ?? Math.trunc((into as number | undefined) ?? this.#available));
    if (!(wanted > 0 && wanted <= this.#available)) {
      throw new Error(`invalid: TCP cannot read ${wanted} bytes, with ${this.#available} readable.`);
    }
    const bytes = given ?? new Uint8Array(wanted);
    this.#take(bytes);
    return isByte ? bytes[0] : given ? wanted : (bytes.buffer as ArrayBuffer);
  }

  /** Returns the room that is left. */
  write(value: number | ByteBuffer): number {
    void this.#handle.devices;
    if (this.#state !== "ready") throw new Error("not ready: TCP is not connected. Wait for onWritable.");
    const bytes = this.#format === "number" ? Uint8Array.of(value as number) : bytesOf(value as ByteBuffer);
    if (bytes.length > this.#room) {
      throw new Error(`would block: TCP has room for ${this.#room} bytes, not ${bytes.length}. Wait for onWritable.`);
    }
    this.#output.push(Buffer.from(bytes));
    this.#post();
    return (this.#room -= bytes.length);
  }

  close(): void {
    this.#handle.close();
  }

  get remoteAddress(): string {
    return this.#destination.address;
  }

  get remotePort(): number {
    return this.#destination.port;
  }

  get format(): string {
    return this.#format;
  }

  set format(format: string) {
    this.#handle.checkFormat(format, FORMATS);
    this.#format = format;
  }

  #take(into: Uint8Array): void {
    const input = this.#input;
    for (let filled = 0; filled < into.length;) {
      const part = input[0].subarray(0, into.length - filled);
      into.set(part, filled);
      filled += part.length;
      if (part.length === input[0].length) input.shift();
      else input[0] = input[0].subarray(part.length);
    }
    this.#available -= into.length;
    this.#wire.consumed(into.length);
    if (this.#available === 0 && this.#state === "ended") this.#post();
  }

  #flush(): void {
    if (this.#output.length > 0 && !this.#hasEnded) this.#wire.send(Buffer.concat(this.#output));
    this.#output = [];
  }

  /** The end is reported only when all that came before it has been read. */
  #deliver({ onReadable, onWritable, onError }: SocketOptions): void {
    const isReadable = this.#owesReadable && this.#available > 0;
    const isWritable = this.#owesWritable;
    this.#owesReadable = this.#owesWritable = false;
    if (this.#hasEnded && this.#state !== "reported") this.#state = "ended";
    this.#flush();
    if (isReadable) onReadable?.call(this, this.#available);
    if (this.#state === "ready" && isWritable) onWritable?.call(this, this.#room);
    if (this.#state !== "ended" || this.#available > 0) return;
    this.#state = "reported";
    onError?.call(this);
  }
}
