/** Makes the connections between the chip and scripts, whichever begins them, and holds those that are live. */
import type { Wiring } from "../wiring.js";
import { SimulatedConnection } from "./connection.js";
import type { Accept, WireEvents } from "./internet.js";
import { Link } from "./link.js";
import type { SimulatedNetwork } from "./network.js";
import type { SimulatedServer } from "./server.js";

/** Of the computer, on the chip's own network, from which scripts connect. */
const CALLER_ADDRESS = "192.168.4.3";
export const FIRST_EPHEMERAL_PORT = 49_152;

export class Links {
  /** The firmware's, by port. */
  readonly listeners = new Map<number, Accept>();
  private readonly live = new Set<Link>();
  private calls = 0;

  constructor(
    private readonly wiring: Wiring,
    private readonly network: SimulatedNetwork,
  ) {}

  /** `findServer` is asked at each SYN. "closed" is a machine that answers, with nothing on that port. */
  fromChip(port: number, findServer: () => SimulatedServer | "closed" | undefined, events: WireEvents): Link {
    const link = this.link(`port ${port}`, () => {
      const server = findServer();
      return server === "closed" || Boolean(server?.isInReach);
    });
    const { route } = link;
    const open = (server: SimulatedServer): void => {
      if (link.isEstablished) return;
      link.establish();
      server.accept((link.far = new SimulatedConnection(link, server)));
    };
    const answer = (): void => {
      const server = findServer() as SimulatedServer | "closed";
      if (server === "closed" || !server.isListening) route.carry("toChip", 0, () => link.fail());
      else route.carry("toChip", 0, () => open(server));
    };
    link.attach(events);
    link.synchronize(
      () => route.carry("toServer", 0, answer),
      () => link.fail(),
    );
    return link;
  }

  toChip(port: number): SimulatedConnection {
    const remote = { address: CALLER_ADDRESS, port: FIRST_EPHEMERAL_PORT + (this.calls++ % 16_384) };
    const link = this.link(`a client of its port ${port}`, () => true);
    const { route } = link;
    const connection = (link.far = new SimulatedConnection(link));
    // The chip accepts at the third packet. One with no socket to spare ignores the SYN.
    const accept = (): void => {
      const events = link.isEstablished ? undefined : this.listeners.get(port)?.(link, remote);
      if (!events) return;
      link.attach(events);
      link.establish();
    };
    const answer = (): void => {
      if (this.listeners.has(port)) route.carry("toServer", 0, () => route.carry("toChip", 0, accept));
      else route.carry("toServer", 0, () => link.isEstablished || connection.wasReset("refusal"));
    };
    link.synchronize(
      () => connection.ending !== "refusal" && route.carry("toChip", 0, answer),
      () => connection.abandon(),
    );
    return connection;
  }

  noteUnsent(deed: string): void {
    for (const link of this.live) link.noteUnsent(deed);
  }

  /** As a router does that has forgotten them. */
  resetAll(): void {
    for (const link of this.live) link.far?.reset();
  }

  abandonAll(): void {
    for (const link of this.live) link.vanish();
  }

  private link(name: string, isInReach: () => boolean): Link {
    return new Link(this.wiring, this.network, name, isInReach, this.live);
  }
}
