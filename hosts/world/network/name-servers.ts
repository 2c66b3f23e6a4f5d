/** The names of the scripted machines, and those who answer for them: name servers, and by mDNS the machines. */
import { BlockList, isIPv4 } from "node:net";
import type { Answer, DecodedPacket } from "dns-packet";
import { refuse } from "../../../src/core/checks.js";
import { HOW_TO_SCRIPT, keep, type Wiring } from "../wiring.js";
import { DNS_PORT, type Endpoint, MDNS } from "./datagram.js";
import { canonical, decode, encode, RECURSION_DESIRED } from "./dns-packets.js";
import { GATEWAY } from "./station.js";

export interface NameQuery {
  readonly time: number;
  readonly name: string;
  /** The address that was asked. */
  readonly server: string;
}

/** @internal With a `group`, the reply is multicast. */
export type Respond = (reply: Uint8Array, from: Endpoint, group?: string) => void;

const AUTHORITATIVE = 1 << 10;
const RECURSION_AVAILABLE = 1 << 7;
const NO_SUCH_NAME = 3;
const TIME_TO_LIVE = 120;
/** The class of an mDNS question, as dns-packet names it, when it asks for a unicast reply. */
const IN_UNICAST = "UNKNOWN_32769";
/** One label alone, or an ending that routers use and no public server knows. */
const LAN_NAME = /^[^.]+$|\.(lan|home|home\.arpa|internal|localdomain)$/;

const lanAddresses = new BlockList();
lanAddresses.addSubnet("10.0.0.0", 8);
lanAddresses.addSubnet("172.16.0.0", 12);
lanAddresses.addSubnet("192.168.0.0", 16);

/** Port 53 of any address answers. One on the LAN, as DHCP gives, knows every name, and one outside the public ones. */
export class SimulatedDns {
  /** The latest queries for an address that have reached a name server or the mDNS group. */
  readonly queries: NameQuery[] = [];
  private readonly addresses = new Map([["localhost", "127.0.0.1"]]);
  private readonly aliases = new Map<string, string>();
  private isInReach = true;
  private isOutsideBlocked = false;

  /** @internal */
  constructor(private readonly wiring: Wiring) {}

  /** The address of a scripted server. Asking makes any other name known too. */
  readonly addressOf = (host: string): string => {
    if (isIPv4(checkedName("dns.addressOf()", "the host", host))) return host;
    const name = this.chainOf(host).at(-1)!;
    const { size } = this.addresses;
    // The range is reserved for benchmarks.
    if (!this.addresses.has(name)) this.addresses.set(name, `198.18.${size >> 8}.${size & 255}`);
    return this.addresses.get(name)!;
  };

  /** Makes `name` another name of `host`, by a CNAME record. */
  alias(name: string, host: string): void {
    const subject = "dns.alias()";
    this.wiring.checkAlive();
    const alias = canonical(checkedName(subject, "the name", name));
    if (isIPv4(checkedName(subject, "the host", host)) || this.chainOf(host).includes(alias))
      refuse(subject, "the host", `a name that does not lead to "${name}"`, host);
    this.aliases.set(alias, canonical(host));
  }

  /** Queries go unanswered until `connect()`. These need no `this`, so they can be given to `devices.at`. */
  readonly disconnect = (): void => void (this.isInReach = false);

  /** Only the LAN's name servers answer until `connect()`, as behind many firewalls. */
  readonly blockOutside = (): void => void (this.isOutsideBlocked = true);

  readonly connect = (): void => {
    this.isInReach = true;
    this.isOutsideBlocked = false;
  };

  /** @internal The address itself, if it has no name. */
  nameOf(address: string): string {
    return [...this.addresses].find((entry) => entry[1] === address)?.[0] ?? address;
  }

  /** @internal Takes a datagram that the chip sent from `port`. Returns whether it was a name server's to answer. */
  serve(bytes: Uint8Array, port: number, to: Endpoint, respond: Respond): boolean {
    const query = queryIn(bytes, to);
    if (!query || !this.isInReach) return query !== undefined;
    const isOutside = to.port === DNS_PORT && !lanAddresses.check(to.address);
    if (isOutside && this.isOutsideBlocked) return true;
    const { name, type } = query.questions![0];
    if (type === "A") keep(this.queries, { time: this.wiring.board.time, name, server: to.address });

    const chain = this.chainOf(name);
    let address = this.addresses.get(chain.at(-1)!);
    // What the firmware's own mDNS responder asks need be nobody's name.
    if (!address && port !== MDNS.port) this.wiring.note(`No server is named "${name}". ${HOW_TO_SCRIPT}`);
    if (address && isOutside && LAN_NAME.test(chain[0])) {
      this.wiring.note(
        `Only the LAN's name server, ${GATEWAY}, knows "${name}", and the firmware asked ${to.address}.`,
      );
      address = undefined;
    }
    if ((to.port === MDNS.port) !== chain[0].endsWith(".local")) address = undefined;
    answer(query, port, to, address, respond, chain.slice(1));
    return true;
  }

  /** The name, and each that it is an alias of in turn. */
  private chainOf(host: string): string[] {
    const name = canonical(host);
    const next = this.aliases.get(name);
    return next ? [name, ...this.chainOf(next)] : [name];
  }
}

/** @internal Undefined unless it is a query, with a question, to a name server or the mDNS group. */
export function queryIn(bytes: Uint8Array, to: Endpoint): DecodedPacket | undefined {
  if (to.port !== DNS_PORT && (to.port !== MDNS.port || to.address !== MDNS.address)) return undefined;
  const packet = decode(bytes);
  return packet?.type === "query" && packet.questions?.length ? packet : undefined;
}

/** @internal Answers the first question of a query that came from `port`. `targets` are the CNAMEs on the way. */
export function answer(
  { id, questions, flags = 0 }: DecodedPacket,
  port: number,
  to: Endpoint,
  address: string | undefined,
  respond: Respond,
  targets: readonly string[] = [],
): void {
  const question = questions![0];
  const isMulticast = to.port === MDNS.port;
  const names = [question.name, ...(isMulticast ? [] : targets)];
  const ttl = TIME_TO_LIVE;
  const answers: Answer[] = names.slice(1).map((data, index) => ({ type: "CNAME", name: names[index], ttl, data }));
  const hasAddress = address !== undefined && ["A", "ANY"].includes(question.type);
  if (hasAddress) answers.push({ type: "A", name: names.at(-1)!, ttl, data: address });

  if (!isMulticast) {
    const outcome = (flags & RECURSION_DESIRED) | RECURSION_AVAILABLE | (address ? 0 : NO_SUCH_NAME);
    respond(encode({ type: "response", id, flags: outcome, questions: [question], answers }), to);
  } else if (hasAddress) {
    // RFC 6762, 6.7: a querier on another port is answered as by a name server.
    const isOneShot = port !== MDNS.port;
    const echo = isOneShot && { id, questions: [{ ...question, class: "IN" as const }] };
    const group = isOneShot || (question.class as string) === IN_UNICAST ? undefined : MDNS.address;
    respond(encode({ type: "response", flags: AUTHORITATIVE, ...echo, answers }), { ...to, address }, group);
  }
}

/** @internal */
export function checkedName(subject: string, name: string, value: string): string {
  if (typeof value !== "string" || !value) refuse(subject, name, "a string that is not empty", value);
  return value;
}
