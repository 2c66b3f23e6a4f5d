/** The scripted servers, their names, and the chip's connections to them. */
import { isIPv4 } from "node:net";
import { HOW_TO_SCRIPT, type Wiring } from "../wiring.js";
import type { Destination, Internet, Wire, WireEvents } from "./internet.js";
import { Link } from "./link.js";
import type { SimulatedNetwork } from "./network.js";
import { Route } from "./route.js";
import type { SimulatedServer } from "./server.js";

/** Roughly, of a query and of its answer. */
const DNS_BYTES = 60;

export class ScriptedInternet implements Internet {
  isDnsInReach = true;
  private readonly addresses = new Map([["localhost", "127.0.0.1"]]);
  /** By address, and then by port. */
  private readonly machines = new Map<string, Map<number, SimulatedServer>>();
  private readonly links = new Set<Link>();
  private toDns: Route | undefined;

  constructor(
    private readonly wiring: Wiring,
    private readonly network: SimulatedNetwork,
  ) {}

  /** A name gets an address of the range that is reserved for benchmarks. */
  addressOf(host: string): string {
    if (isIPv4(host)) return host;
    const name = host.toLowerCase();
    const { size } = this.addresses;
    if (!this.addresses.has(name)) this.addresses.set(name, `198.18.${size >> 8}.${size & 255}`);
    return this.addresses.get(name)!;
  }

  portsOf(host: string): Map<number, SimulatedServer> {
    const address = this.addressOf(host);
    if (!this.machines.has(address)) this.machines.set(address, new Map());
    return this.machines.get(address)!;
  }

  resolve(name: string, answer: (address: string | undefined) => void): void {
    const route = (this.toDns ??= new Route(this.wiring, this.network, () => this.isDnsInReach));
    route.carry("toServer", DNS_BYTES, () => {
      const address = this.addresses.get(name.toLowerCase());
      if (!address) this.wiring.note(`No server is named "${name}". ${HOW_TO_SCRIPT}`);
      route.carry("toChip", DNS_BYTES, () => answer(address));
    });
  }

  connect({ address, port, tlsName }: Destination, events: WireEvents): Wire {
    const findServer = (): SimulatedServer | "closed" | undefined => {
      const ports = this.machines.get(address);
      return ports && (ports.get(port) ?? "closed");
    };
    if (typeof findServer() !== "object") {
      const host = [...this.addresses].find((entry) => entry[1] === address)?.[0] ?? address;
      this.wiring.note(`No server is at ${host}:${port}. ${HOW_TO_SCRIPT}`);
    }
    return new Link(this.wiring, this.network, findServer, tlsName !== undefined, events, this.links);
  }

  abandonAll(): void {
    if (this.toDns) this.toDns.hasChip = false;
    this.toDns = undefined;
    for (const link of this.links) link.vanish();
  }
}
