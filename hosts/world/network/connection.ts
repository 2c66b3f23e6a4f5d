/** The server's end of a TCP connection, which a script holds. */
import { checkedBytes } from "../wiring.js";
import type { Link } from "./link.js";
import type { SimulatedServer } from "./server.js";

export type Data = string | ArrayLike<number>;

/** @internal A copy. */
export function bytesFrom(subject: string, data: Data): Buffer {
  if (typeof data === "string") return Buffer.from(data);
  const isBytes = ArrayBuffer.isView(data) && (data as unknown as Uint8Array).BYTES_PER_ELEMENT === 1;
  return Buffer.from(isBytes ? (data as unknown as Uint8Array) : checkedBytes(subject, "the data", data));
}

export class SimulatedConnection {
  /** Called with each segment from the firmware. */
  onData: ((bytes: Uint8Array) => void) | undefined;
  /** Called once, when this end closes for any reason. */
  onClose: (() => void) | undefined;
  /** What a stalled server has yet to read. Undefined is the end of the stream. */
  private readonly unread: (Uint8Array | undefined)[] = [];
  private hasClosed = false;

  /** @internal */
  constructor(
    private readonly link: Link,
    private readonly server: SimulatedServer,
  ) {}

  get isOpen(): boolean {
    return !this.hasClosed;
  }

  /** Sends bytes, or text as UTF-8. On a closed connection it does nothing. */
  send(data: Data): void {
    const bytes = bytesFrom("connection.send()", data);
    if (!this.hasClosed) this.link.toChip.send(bytes);
  }

  /** Closes, after what has been sent. */
  close(): void {
    this.link.toChip.close();
    this.end();
  }

  /** Breaks off, and tells the chip. */
  reset(): void {
    if (this.hasClosed) return;
    this.link.reset();
    this.end();
  }

  /** Leaves the connection half open: the chip is not told, and nothing that it sends is answered. */
  abandon(): void {
    this.link.silence();
    this.end();
  }

  /** @internal */
  arrived(bytes: Uint8Array | undefined): void {
    this.unread.push(bytes);
    this.read();
  }

  /** @internal */
  read(): void {
    while (this.unread.length > 0 && (this.hasClosed || !this.server.isStalled)) {
      const bytes = this.unread.shift();
      if (!bytes) return this.close();
      this.link.toServer.widen(bytes.length);
      if (!this.hasClosed) this.link.route.wiring.runScript(() => this.onData?.(bytes));
    }
  }

  private end(): void {
    if (this.hasClosed) return;
    this.hasClosed = true;
    this.link.serverClosed();
    this.server.closed(this);
    this.link.route.wiring.runScript(() => this.onClose?.());
  }
}
