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
  /** The sockets on ports that the firmware chose, each with the groups that it has joined. */
  private readonly listening = new Map<Socket, Set<string>>();

  constructor(
    private readonly network: SimulatedNetwork,
    private readonly wiring: Wiring,
  ) {}

  bind(port: number, isChosen: boolean, receive: Receiver): UdpWire {
    const { network } = this;
    /** By the address that each is bound to. A client of this computer's own servers is not open to other computers. */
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
    if (isChosen) socketOn(EVERY_ADDRESS);
    return {
      send: (bytes, to) => {
        network.radio.carry("sending", bytes.length);
        if (this.resolves(bytes, port, to, hear)) return;
        const socket = socketOn(!isChosen && isLoopback(to.address) ? LOOPBACK : EVERY_ADDRESS);
        if (to.port) socket.send(bytes, to.port, to.address, (error) => error && this.noteFailure(error));
      },
      close: () => {
        isOpen = false;
        for (const socket of sockets.values()) {
          this.listening.delete(socket);
          // Node sends a little later, and drops what a closed socket has yet to send.
          setImmediate(() => socket.close());
        }
      },
    };
  }

  groupsChanged(): void {
    const { groups } = this.network.udp;
    for (const [socket, joined] of this.listening) {
      try {
        for (const group of joined) if (!groups.has(group) && joined.delete(group)) socket.dropMembership(group);
        for (const group of groups.keys()) if (!joined.has(group) && joined.add(group)) socket.addMembership(group);
      } catch (error) {
        this.noteFailure(error as Error);
      }
    }
  }

  private open({ address, port }: Endpoint, hear: Receiver): Socket {
    // The computer's own mDNS responder shares its port.
    const socket = createSocket({ type: "udp4", reuseAddr: port === MDNS.port });
    socket.on("message", hear).on("error", (error) => this.noteFailure(error));
    socket.bind(port, address, () => {
      socket.setBroadcast(true);
      if (!port) return;
      this.listening.set(
        socket.once("close", () => this.listening.delete(socket)),
        new Set(),
      );
      this.groupsChanged();
    });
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
