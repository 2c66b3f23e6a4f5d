/** The scripted servers, and the chip's connections to them. */
import { HOW_TO_SCRIPT, type Wiring } from "../wiring.js";
import type { Accept, Destination, Internet, Wire, WireEvents } from "./internet.js";
import type { SimulatedNetwork } from "./network.js";
import type { SimulatedServer } from "./server.js";

export class ScriptedInternet implements Internet {
  /** By address, and then by port. */
  private readonly machines = new Map<string, Map<number, SimulatedServer>>();

  constructor(
    private readonly wiring: Wiring,
    private readonly network: SimulatedNetwork,
  ) {}

  portsOf(host: string): Map<number, SimulatedServer> {
    const address = this.network.dns.addressOf(host);
    if (!this.machines.has(address)) this.machines.set(address, new Map());
    return this.machines.get(address)!;
  }

  connect({ address, port }: Destination, events: WireEvents): Wire {
    const findServer = (): SimulatedServer | "closed" | undefined => {
      const ports = this.machines.get(address);
      return ports && (ports.get(port) ?? "closed");
    };
    if (typeof findServer() !== "object") {
      const host = this.network.dns.nameOf(address);
      this.wiring.note(`No server is at ${host}:${port}. ${HOW_TO_SCRIPT}`);
    }
    return this.network.links.fromChip(port, findServer, events);
  }

  listen(port: number, accept: Accept): () => void {
    const { listeners } = this.network.links;
    listeners.set(port, accept);
    return () => listeners.delete(port);
  }

  abandonAll(): void {
    this.network.links.abandonAll();
  }
}
