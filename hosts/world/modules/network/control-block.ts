/** One connection as the chip's stack holds it. A socket owns it, and can hand it to another. */
import type { SimulatedDevices } from "../../devices/devices.js";
import { type Destination, tcpLimits, type Wire, type WireEvents } from "../../network/internet.js";
import type { Station } from "../../network/station.js";

/** What the driver has yet to deliver in the event loop. */
export type Trigger = "readable" | "writable" | "error" | "output";

export class ControlBlock implements WireEvents {
  readonly triggered = new Set<Trigger>();
  readonly wire: Wire;
  /** The owner's. */
  onTrigger: (() => void) | undefined;
  /** Whether the driver lets the firmware write. */
  isReady = false;
  /** After a reset, a timeout or the loss of Wi-Fi. */
  isGone = false;
  /** At a FIN the driver takes its callbacks off the stack, until another socket takes over. */
  isDeaf = false;
  available = 0;
  room: number;
  private readonly segments: Uint8Array[] = [];
  private readonly station: Station;

  /** Undefined if the chip has a socket to spare, and otherwise why not. */
  static refusal({ network, wiring }: SimulatedDevices): string | undefined {
    const { sockets } = tcpLimits(wiring);
    if (network.station.sockets.size < sockets) return undefined;
    const reason = `the firmware has ${sockets} sockets open. Close each when it is done`;
    wiring.note(`A socket was refused: ${reason}.`);
    return reason;
  }

  constructor(
    { network, wiring }: SimulatedDevices,
    readonly remote: Destination,
    open: (events: WireEvents) => Wire,
  ) {
    this.room = tcpLimits(wiring).sendBuffer;
    this.station = network.station;
    this.station.sockets.add(this);
    this.wire = open(this);
  }

  connected(): void {
    this.isReady = true;
    this.trigger("writable");
  }

  received(bytes: Uint8Array): void {
    this.segments.push(bytes);
    this.available += bytes.length;
    this.trigger("readable");
  }

  acknowledged(count: number): void {
    this.room += count;
    if (!this.isDeaf) this.trigger("writable");
  }

  finished(): void {
    this.isDeaf = true;
    this.trigger("error");
  }

  lost(): void {
    if (this.isDeaf || this.isGone) return;
    this.isGone = true;
    this.trigger("error");
  }

  linkLost(): void {
    this.lost();
  }

  trigger(trigger: Trigger): void {
    this.triggered.add(trigger);
    this.onTrigger?.();
  }

  /** Fills `into`. Returns whether that used up a segment, which is when the driver tells the stack. */
  take(into: Uint8Array): boolean {
    const { segments } = this;
    const count = segments.length;
    for (let filled = 0; filled < into.length;) {
      const part = segments[0].subarray(0, into.length - filled);
      into.set(part, filled);
      filled += part.length;
      if (part.length === segments[0].length) segments.shift();
      else segments[0] = segments[0].subarray(part.length);
    }
    this.available -= into.length;
    this.wire.consumed(into.length);
    return segments.length < count;
  }

  /** lwIP answers a close with unread bytes by a reset, and drops what it had yet to send. */
  close(): void {
    this.onTrigger = undefined;
    this.station.sockets.delete(this);
    if (this.available > 0) this.wire.abort();
    else this.wire.close();
  }
}
