/** The way between the chip and one server, for single packets, which may be lost. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { Wiring } from "../wiring.js";
import type { SimulatedNetwork } from "./network.js";

export type Direction = "toServer" | "toChip";

/** For the race finder's report: without data, and with. */
const PACKETS = {
  toServer: ["a packet from the chip", "data from the chip"],
  toChip: ["a packet for the chip", "data for the chip"],
};

export class Route {
  /** False once the chip has lost the address or the power with which it began. */
  hasChip = true;

  constructor(
    readonly wiring: Wiring,
    private readonly network: SimulatedNetwork,
    private readonly reachesServer: () => boolean,
  ) {}

  /** Whether a packet would get through now. */
  get isOpen(): boolean {
    return this.hasChip && this.network.station.isOnAir && this.network.isOnline && this.reachesServer();
  }

  /** Calls `arrive`, unless the way is broken at the packet's arrival. Returns the time at which it has left. */
  carry(direction: Direction, byteCount: number, arrive: () => void): number {
    const { network } = this;
    const { board } = this.wiring;
    if (!this.hasChip) return board.time;
    const mishap = this.wiring.mishapAt?.("packet", PACKETS[direction][byteCount > 0 ? 1 : 0]);
    if (mishap) network.suffer(mishap);
    if (direction === "toServer") {
      const sent = network.radio.carry("sending", byteCount);
      if (!network.station.isOnAir) return sent;
      // A chip that goes to sleep before the frame has left the air has not sent it.
      board.inHardware(sent, () => {
        if (this.hasChip) this.after(network.oneWay, () => void (network.isOnline && this.reachesServer() && arrive()));
      });
      return sent;
    }
    if (this.reachesServer()) {
      this.after(network.oneWay, () => {
        if (!this.hasChip || !network.isOnline || !network.station.isOnAir) return;
        board.inHardware(network.radio.carry("receiving", byteCount), () => void (this.hasChip && arrive()));
      });
    }
    return board.time;
  }

  after(ms: number, action: () => void): Appointment {
    const { board } = this.wiring;
    return board.inHardware(board.time + ms, action);
  }
}
