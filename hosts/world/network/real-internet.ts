/** The computer's own network, for `xs-rtos run --real-network`. Nothing else may import this. */
import { connect, isIP, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { connect as connectTls } from "node:tls";
import type { Wiring } from "../wiring.js";
import { type Destination, type Internet, RECEIVE_WINDOW, type Wire, type WireEvents } from "./internet.js";
import type { SimulatedNetwork } from "./network.js";
import { RealUdp } from "./real-udp.js";

interface Networked {
  readonly network: SimulatedNetwork;
  readonly wiring: Wiring;
}

/** The ms of its own time that an emulated board may go without hearing from the real network. */
const POLL_INTERVAL = 5;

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
  private readonly sockets = new Set<Socket>();

  constructor(
    private readonly network: SimulatedNetwork,
    private readonly wiring: Wiring,
  ) {}

  connect({ address, port, tlsName }: Destination, events: WireEvents): Wire {
    const { radio } = this.network;
    const socket =
      tlsName === undefined
        ? connect({ host: address, port })
        : connectTls({ host: address, port, servername: isIP(tlsName) ? undefined : tlsName });
    let heard: WireEvents | undefined = events;
    let unread = 0;
    const listening = (): WireEvents | undefined => (this.sockets.has(socket) ? heard : undefined);
    // One that the firmware leaves open must not keep the command alive.
    this.sockets.add(socket.unref());
    socket
      .on(tlsName === undefined ? "connect" : "secureConnect", () => listening()?.connected())
      .on("data", (bytes: Buffer) => {
        if (!listening()) return;
        radio.carry("receiving", bytes.length);
        if ((unread += bytes.length) >= RECEIVE_WINDOW) socket.pause();
        events.received(bytes);
      })
      .on("error", (error) => this.wiring.note(`The connection to ${address}:${port} failed: ${error.message}.`))
      .on("close", () => {
        listening()?.ended();
        this.sockets.delete(socket);
      });
    return {
      send(bytes) {
        radio.carry("sending", bytes.length);
        socket.write(bytes, (error) => void (error || listening()?.acknowledged(bytes.length)));
      },
      consumed(count) {
        if ((unread -= count) < RECEIVE_WINDOW) socket.resume();
      },
      close() {
        heard = undefined;
        if (socket.connecting) socket.destroy();
        else socket.resume().destroySoon();
      },
    };
  }

  abandonAll(): void {
    for (const socket of this.sockets) socket.destroy();
    this.sockets.clear();
  }
}
