/** The computer's own network, for `xs-rtos run --real-network`. Nothing else may import this. */
import { connect, createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Wiring } from "../wiring.js";
import { type Accept, type Destination, type Internet, tcpLimits, type Wire, type WireEvents } from "./internet.js";
import type { SimulatedNetwork } from "./network.js";
import { RealUdp } from "./real-udp.js";
import { RealWire } from "./real-wire.js";

interface Networked {
  readonly network: SimulatedNetwork;
  readonly wiring: Wiring;
}

/** The ms of its own time that an emulated board may go without hearing from the real network. */
const POLL_INTERVAL = 5;
const LOOPBACK = "127.0.0.1";

/** Any Wi-Fi network can be joined, and names and connections are the computer's. */
function replaceInternet({ network, wiring }: Networked): void {
  network.internet = new RealInternet(network, wiring);
  network.udp.carrier = new RealUdp(network, wiring);
  network.acceptsAnyone = true;
}

export function connectSimulator(devices: Networked): void {
  replaceInternet(devices);
  // The simulator skips idle time unless Node has work under way, and real servers must be spared a skipped back-off.
  setInterval(() => {}, 2 ** 30);
}

/**
 * An emulated board would skip idle time too. It is made to report at short intervals, and each time waits for the
 * returned function, which holds its clock to real time.
 */
export function connectBoard(devices: Networked): () => Promise<void> {
  const { board } = devices.wiring;
  replaceInternet(devices);
  const poll = (): void => void board.inHardware(board.time + POLL_INTERVAL, poll);
  poll();
  let start = performance.now() - board.time;
  return async () => {
    const ahead = start + board.time - performance.now();
    if (ahead >= 1) await sleep(ahead);
    // A board that has fallen behind does not hurry to catch up, or its timeouts would be short.
    else if (ahead < -POLL_INTERVAL) start -= ahead;
  };
}

class RealInternet implements Internet {
  private readonly wires = new Set<RealWire>();

  constructor(
    private readonly network: SimulatedNetwork,
    private readonly wiring: Wiring,
  ) {}

  connect(destination: Destination, events: WireEvents): Wire {
    const socket = connect({ host: destination.address, port: destination.port });
    const wire = this.wireOf(socket, destination);
    wire.events = events;
    socket.on("connect", () => wire.events?.connected());
    return wire;
  }

  /** Only this computer can connect: the firmware's server was not written for the computer's networks. */
  listen(port: number, accept: Accept): () => void {
    const server = createServer((socket) => {
      const remote = { address: LOOPBACK, port: socket.remotePort ?? 0 };
      const wire = this.wireOf(socket, remote);
      wire.events = this.network.station.isOnAir ? accept(wire, remote) : undefined;
      if (wire.events) wire.events.connected();
      else wire.abort();
    });
    server.on("error", (error) => {
      const problem = `Cannot listen on this computer: ${error.message}. Give the firmware another port.`;
      this.wiring.board.port.fault(new Error(problem), "new Listener()");
    });
    server.listen(port, LOOPBACK).unref();
    return () => server.close();
  }

  abandonAll(): void {
    for (const wire of this.wires) wire.abort();
    this.wires.clear();
  }

  private wireOf(socket: Socket, { address, port }: Destination): RealWire {
    const wire = new RealWire(socket, this.network.radio, tcpLimits(this.wiring).window);
    this.wires.add(wire);
    socket
      .on("error", (error) => this.wiring.note(`The connection to ${address}:${port} failed: ${error.message}.`))
      .on("close", () => this.wires.delete(wire));
    return wire;
  }
}
