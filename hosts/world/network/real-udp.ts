/** The computer's own UDP and names, for `xs-rtos run --real-network`. */
import { createSocket, type Socket } from "node:dgram";
import { lookup } from "node:dns";
import type { Wiring } from "../wiring.js";
import { type Endpoint, isLoopback, MDNS, type Receiver, type UdpCarrier, type UdpWire } from "./datagram.js";
import { answer, queryIn } from "./name-servers.js";
import type { SimulatedNetwork } from "./network.js";

const EVERY_ADDRESS = "0.0.0.0";
const LOOPBACK = "127.0.0.1";

export class RealUdp implements UdpCarrier {
  /** For each port that the firmware chose, what brings its groups up to date. */
  private readonly joiners = new Set<() => void>();

  constructor(
    private readonly network: SimulatedNetwork,
    private readonly wiring: Wiring,
  ) {}

  bind(port: number, isChosen: boolean, receive: Receiver): UdpWire {
    const { network } = this;
    /** By the address that each is bound to. Other computers can reach none until the firmware turns to them. */
    const sockets = new Map<string, Socket>();
    let isOpen = true;
    const hear: Receiver = (bytes, from) => {
      if (!isOpen || !network.station.isOnAir) return;
      network.radio.carry("receiving", bytes.length);
      receive(bytes, from);
    };
    const socketOn = (address: string): Socket => {
      if (!sockets.has(address)) sockets.set(address, this.open({ address, port: isChosen ? port : 0 }, hear));
      return sockets.get(address)!;
    };
    const joined = new Set<string>();
    const join = (): void =>
      void (network.udp.groups.size + joined.size > 0 && this.join(socketOn(EVERY_ADDRESS), joined));
    if (isChosen) {
      socketOn(LOOPBACK);
      this.joiners.add(join);
      join();
    }
    return {
      send: (bytes, to) => {
        network.radio.carry("sending", bytes.length);
        if (this.resolves(bytes, port, to, hear)) return;
        const socket = socketOn(isLoopback(to.address) ? LOOPBACK : EVERY_ADDRESS);
        if (to.port) socket.send(bytes, to.port, to.address, (error) => error && this.noteFailure(error));
      },
      close: () => {
        isOpen = false;
        this.joiners.delete(join);
        // Node sends a little later, and drops what a closed socket has yet to send.
        setImmediate(() => sockets.forEach((socket) => socket.close()));
      },
    };
  }

  groupsChanged(): void {
    for (const join of this.joiners) join();
  }

  private join(socket: Socket, joined: Set<string>): void {
    const { groups } = this.network.udp;
    // Node binds a little later, and would take another port for a socket that joined before that.
    process.nextTick(() => {
      try {
        for (const group of joined) if (!groups.has(group) && joined.delete(group)) socket.dropMembership(group);
        for (const group of groups.keys()) if (!joined.has(group) && joined.add(group)) socket.addMembership(group);
      } catch (error) {
        this.noteFailure(error as Error);
      }
    });
  }

  private open({ address, port }: Endpoint, hear: Receiver): Socket {
    // A chosen port may be bound to both addresses, and shared with the computer's own mDNS responder.
    const socket = createSocket({ type: "udp4", reuseAddr: port !== 0 });
    socket.on("message", hear).on("error", (error) => this.noteFailure(error));
    socket.bind(port, address, () => socket.setBroadcast(true));
    // One that the firmware leaves open must not keep the command alive.
    return socket.unref();
  }

  /** Whether it is a look-up, which the computer answers as it does its own, whichever server was asked. */
  private resolves(bytes: Uint8Array, port: number, to: Endpoint, hear: Receiver): boolean {
    const query = port === MDNS.port ? undefined : queryIn(bytes, to);
    if (query?.questions![0].type !== "A") return false;
    const { name } = query.questions![0];
    lookup(name, { family: 4 }, (error, address) => {
      if (error) this.wiring.note(`Cannot look up "${name}": ${error.code}.`);
      answer(query, port, to, error ? undefined : address, hear);
    });
    return true;
  }

  private noteFailure({ message }: Error): void {
    this.wiring.note(`UDP failed on this computer: ${message}.`);
  }
}
