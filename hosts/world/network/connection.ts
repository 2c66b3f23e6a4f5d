/** A script's end of a TCP connection, as a server or as the chip's client. */
import { checkedBytes } from "../wiring.js";
import type { Link } from "./link.js";
import type { SimulatedServer } from "./server.js";
import { isHello } from "./tls/records.js";
import { ScriptedTls, type ServerTls } from "./tls/scripted-tls.js";

export type Data = string | ArrayLike<number>;

/** @internal A copy. */
export function bytesFrom(subject: string, data: Data): Buffer {
  if (typeof data === "string") return Buffer.from(data);
  const isBytes = ArrayBuffer.isView(data) && (data as unknown as Uint8Array).BYTES_PER_ELEMENT === 1;
  return Buffer.from(isBytes ? (data as unknown as Uint8Array) : checkedBytes(subject, "the data", data));
}

/** By either end's close or reset, by the chip's having no listener on the port, or with no word. */
export type Ending = "close" | "reset" | "refusal" | "silence";

export class SimulatedConnection {
  /** Called with each segment from the firmware. */
  onData: ((bytes: Uint8Array) => void) | undefined;
  /** Called once, when this end closes for any reason. */
  onClose: (() => void) | undefined;
  /** @internal Whether the protocol makes up for it if these last bytes of the firmware's are never sent. */
  canSpare: ((bytes: Buffer) => boolean) | undefined;
  /** What a stalled server has yet to read. Undefined is the end of the stream. */
  private readonly unread: (Uint8Array | undefined)[] = [];
  private endedBy: Ending | undefined;
  private isPaused = false;
  private tls: ScriptedTls | undefined;

  /** @internal */
  constructor(
    private readonly link: Link,
    private readonly server?: SimulatedServer,
  ) {}

  get isOpen(): boolean {
    return !this.endedBy;
  }

  /** Undefined while it is open. */
  get ending(): Ending | undefined {
    return this.endedBy;
  }

  /** Sends bytes, or text as UTF-8. On a closed connection it does nothing. */
  send(data: Data): void {
    const bytes = bytesFrom("connection.send()", data);
    if (this.tls) this.tls.send(bytes);
    else this.transmit(bytes);
  }

  /** Reads nothing until `resume()`, so that the firmware's writes stop once 64 KB wait. */
  pause(): void {
    this.isPaused = true;
  }

  resume(): void {
    this.isPaused = false;
    this.read();
  }

  /** Closes, after what has been sent. */
  close(): void {
    this.tls?.close();
    this.finish();
  }

  /** Breaks off, and tells the chip. */
  reset(): void {
    if (this.endedBy) return;
    this.link.reset();
    this.end("reset");
  }

  /** Leaves the connection half open: the chip is not told, and nothing that it sends is answered. */
  abandon(): void {
    this.link.silence();
    this.end("silence");
  }

  /** @internal By the chip. */
  wasReset(ending: Ending = "reset"): void {
    this.link.toChip.stop();
    this.end(ending);
  }

  /** @internal */
  arrived(bytes: Uint8Array | undefined): void {
    this.unread.push(bytes);
    this.read();
  }

  /** @internal */
  read(): void {
    while (this.unread.length > 0 && (this.endedBy || !(this.isPaused || this.server?.isStalled))) {
      const bytes = this.unread.shift();
      if (!bytes) return this.finish();
      this.link.toServer.widen(bytes.length);
      if (this.tls) this.tls.receive(bytes);
      else if (this.server && isHello(bytes)) this.refuse("with");
      else this.deliver(bytes);
    }
  }

  /** @internal */
  startTls(settings: ServerTls, established: () => void): void {
    this.tls = new ScriptedTls(settings, {
      established: () => void (this.endedBy || established()),
      toChip: (records) => this.transmit(records),
      received: (bytes) => this.deliver(bytes),
      failed: (isPlain) => (isPlain ? this.refuse("without") : this.finish()),
    });
  }

  /** @internal Whether nothing is lost if these last bytes of the firmware's are never sent. */
  maySpare(unsent: Buffer): boolean {
    const bytes = this.tls ? this.tls.dataIn(unsent) : unsent;
    return bytes !== undefined && (bytes.length === 0 || Boolean(this.canSpare?.(bytes)));
  }

  private deliver(bytes: Uint8Array): void {
    if (!this.endedBy) this.link.route.wiring.runScript(() => this.onData?.(bytes));
  }

  private transmit(bytes: Uint8Array): void {
    if (this.endedBy) return;
    this.link.toChip.queue(bytes);
    this.link.toChip.push();
  }

  private refuse(how: "with" | "without"): void {
    const { wiring, name } = this.server!.place;
    wiring.note(`The firmware connected to ${name} ${how} TLS, unlike the script's server.`);
    this.finish();
  }

  private finish(): void {
    this.link.toChip.close();
    this.end("close");
  }

  private end(ending: Ending): void {
    if (this.endedBy) return;
    this.endedBy = ending;
    this.link.serverClosed();
    this.server?.closed(this);
    this.link.route.wiring.runScript(() => this.onClose?.());
  }
}
