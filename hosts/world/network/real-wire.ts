/** One of the computer's own connections, as the chip's end. Only real-internet.ts may import this. */
import type { Socket } from "node:net";
import type { Wire, WireEvents } from "./internet.js";
import type { SimulatedRadio } from "./radio.js";

export class RealWire implements Wire {
  /** Undefined while the firmware cannot hear. */
  events: WireEvents | undefined;
  private unread = 0;
  private readonly queued: Uint8Array[] = [];

  constructor(
    private readonly socket: Socket,
    private readonly radio: SimulatedRadio,
    private readonly window: number,
  ) {
    // One that the firmware leaves open must not keep the command alive.
    socket
      .unref()
      .on("data", (bytes: Buffer) => {
        if (!this.events) return;
        radio.carry("receiving", bytes.length);
        if ((this.unread += bytes.length) >= window) socket.pause();
        this.events.received(bytes);
      })
      .on("end", () => this.events?.finished())
      .on("error", () => this.events?.lost());
  }

  send(bytes: Uint8Array): void {
    if (bytes.length > 0) this.queued.push(bytes);
  }

  push(): void {
    const bytes = Buffer.concat(this.queued.splice(0));
    if (bytes.length === 0 || !this.socket.writable) return;
    this.radio.carry("sending", bytes.length);
    this.socket.write(bytes, (error) => void (error || this.events?.acknowledged(bytes.length)));
  }

  consumed(count: number): void {
    if ((this.unread -= count) < this.window) this.socket.resume();
  }

  close(): void {
    this.push();
    this.events = undefined;
    if (this.socket.connecting) this.socket.destroy();
    else this.socket.resume().destroySoon();
  }

  abort(): void {
    this.events = undefined;
    this.socket.destroy();
  }
}
