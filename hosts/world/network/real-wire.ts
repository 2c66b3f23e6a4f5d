/** One of the computer's own connections, as the chip's end. Only real-internet.ts may import this. */
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import type { Wire, WireEvents } from "./internet.js";
import type { SimulatedRadio } from "./radio.js";
import { realTls } from "./tls/real-tls.js";
import { offerIn } from "./tls/records.js";

export class RealWire implements Wire {
  /** Undefined while the firmware cannot hear. */
  events: WireEvents | undefined;
  /** The socket, or TLS over it once the firmware has sent a hello. */
  private stream: Duplex;
  private unread = 0;
  private readonly queued: Uint8Array[] = [];

  constructor(
    private readonly socket: Socket,
    private readonly radio: SimulatedRadio,
    private readonly window: number,
  ) {
    // One that the firmware leaves open must not keep the command alive.
    this.stream = this.listenTo(socket.unref().on("error", () => this.events?.lost()));
  }

  send(bytes: Uint8Array): void {
    if (bytes.length > 0) this.queued.push(bytes);
  }

  push(): void {
    const bytes = Buffer.concat(this.queued.splice(0));
    if (bytes.length === 0 || !this.stream.writable) return;
    this.radio.carry("sending", bytes.length);
    const offer = offerIn(bytes);
    if (offer)
      this.stream = this.listenTo(realTls(this.socket.removeAllListeners("data").off("end", this.onEnd), offer));
    this.stream.write(bytes, (error) => void (error || this.events?.acknowledged(bytes.length)));
  }

  consumed(count: number): void {
    if ((this.unread -= count) < this.window) this.stream.resume();
  }

  close(): void {
    this.push();
    this.events = undefined;
    if (this.socket.connecting) this.socket.destroy();
    else this.stream.resume().end(() => this.stream.destroy());
  }

  abort(): void {
    this.events = undefined;
    this.stream.destroy();
  }

  /** Node gives a reset that arrives with the last bytes as an end. Writing nothing then fails, as a chip's socket would. */
  private readonly onEnd = (): void => {
    if (this.stream !== this.socket || !this.socket.writable) this.events?.finished();
    else this.socket.write("", (error) => void (error || this.events?.finished()));
  };

  private listenTo(stream: Duplex): Duplex {
    return stream.on("end", this.onEnd).on("data", (bytes: Buffer) => {
      if (!this.events) return;
      this.radio.carry("receiving", bytes.length);
      if ((this.unread += bytes.length) >= this.window) stream.pause();
      this.events.received(bytes);
    });
  }
}
