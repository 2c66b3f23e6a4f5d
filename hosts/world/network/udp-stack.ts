/** The chip's UDP ports and multicast groups, as lwIP keeps them. */
import type { Receiver, UdpCarrier, UdpWire } from "./datagram.js";

const FIRST_FREE_PORT = 49_152;
const LAST_PORT = 65_535;

export class UdpStack {
  /** How often each has been joined. They are the chip's and no socket's, so closing one leaves none. */
  readonly groups = new Map<string, number>();
  readonly wires = new Map<number, UdpWire>();
  /** lwIP starts from a random one at each boot, so a reply to an earlier boot finds its port closed. */
  private lastFreePort = LAST_PORT;

  constructor(public carrier: UdpCarrier) {}

  /** Port 0 is any free one. Undefined if it is taken. */
  bind(wanted: number, receive: Receiver): UdpWire | undefined {
    const port = wanted || this.findFreePort();
    if (!port || this.wires.has(port)) return undefined;
    const carried = this.carrier.bind(port, wanted !== 0, receive);
    const wire: UdpWire = {
      send: carried.send,
      close: () => void (this.wires.get(port) === wire && this.wires.delete(port) && carried.close()),
    };
    this.wires.set(port, wire);
    return wire;
  }

  changeMembership(group: string, change: 1 | -1): void {
    const count = (this.groups.get(group) ?? 0) + change;
    if (count > 0) this.groups.set(group, count);
    else this.groups.delete(group);
    this.carrier.groupsChanged?.();
  }

  powerOff(): void {
    for (const wire of this.wires.values()) wire.close();
    this.groups.clear();
  }

  private findFreePort(): number | undefined {
    for (let left = LAST_PORT - FIRST_FREE_PORT; left >= 0; left--) {
      this.lastFreePort = this.lastFreePort === LAST_PORT ? FIRST_FREE_PORT : this.lastFreePort + 1;
      if (!this.wires.has(this.lastFreePort)) return this.lastFreePort;
    }
    return undefined;
  }
}
