/** A scripted machine's UDP port: a server, or a peer that speaks first. */
import { isIPv4 } from "node:net";
import { checkInteger, checkOptions, checkRange, refuse } from "../../../src/core/checks.js";
import { keep, type Wiring } from "../wiring.js";
import { bytesFrom, type Data } from "./connection.js";
import { type Endpoint, isGroup } from "./datagram.js";
import type { ScriptedUdp } from "./scripted-udp.js";
import { Reachable } from "./reachable.js";

export interface SimulatedDatagram {
  /** When it arrived. */
  readonly time: number;
  /** The chip's address and port. */
  readonly address: string;
  readonly port: number;
  /** Where it was sent: the server's own address, a group or a broadcast address. */
  readonly to: string;
  readonly payload: Uint8Array;
  readonly text: string;
}

/** @internal */
export interface UdpPlace extends Endpoint {
  readonly wiring: Wiring;
  readonly carrier: ScriptedUdp;
}

/** @internal A script's arrow function that only records may well return a count. */
export function isReply(result: unknown): result is Data {
  return typeof result === "string" || (typeof result === "object" && result !== null);
}

export class SimulatedUdpServer extends Reachable {
  /** Called with each datagram from the firmware. Bytes or text that it returns are sent back. */
  onDatagram: ((datagram: SimulatedDatagram) => Data | void) | undefined;
  /** The latest that it has heard. */
  readonly datagrams: SimulatedDatagram[] = [];
  readonly address: string;
  readonly port: number;
  /** @internal */
  readonly groups = new Set<string>();
  private readonly carrier: ScriptedUdp;
  private readonly unread: SimulatedDatagram[] = [];
  private stalledUntil = 0;

  /** @internal */
  constructor({ wiring, carrier, address, port }: UdpPlace) {
    super(wiring);
    this.carrier = carrier;
    this.address = address;
    this.port = port;
  }

  /** Sends to a port of the chip, or of the group or broadcast `address`. A datagram that it heard serves as `to`. */
  send(data: Data, to: { port: number; address?: string }): void {
    const subject = "udpServer.send()";
    this.wiring.checkAlive();
    checkOptions(subject, to, "port address time to payload text");
    const { port, address } = to;
    checkInteger(subject, "port", port, 1, 65535);
    if (address !== undefined && !isIPv4(address)) refuse(subject, "address", "an IPv4 address", address);
    const bytes = bytesFrom(subject, data);
    if (this.isListening && this.isInReach) this.carrier.toChip(bytes, this, port, address);
  }

  /** From now on it hears what the firmware sends to its port of this multicast group. */
  join(group: string): void {
    this.wiring.checkAlive();
    if (!isIPv4(group) || !isGroup(group)) refuse("udpServer.join()", "the group", "a multicast address", group);
    this.groups.add(group);
  }

  leave(group: string): void {
    this.wiring.checkAlive();
    this.groups.delete(group);
  }

  /** It forgets what it has yet to read, and neither hears nor sends until `start()`. Nothing tells the firmware. */
  stop(): void {
    this.wiring.checkAlive();
    this.isListening = false;
    this.unread.length = 0;
  }

  /** Reads nothing for `ms`, and then catches up. A later call replaces an earlier one. */
  stall(ms: number): void {
    const { board } = this.wiring;
    this.wiring.checkAlive();
    checkRange("udpServer.stall()", "the time", ms, 0, Infinity);
    this.stalledUntil = board.time + ms;
    if (ms < Infinity) board.inHardware(this.stalledUntil, () => this.read());
  }

  /** @internal */
  get isAnswering(): boolean {
    return this.isListening && this.isInReach && this.wiring.board.time >= this.stalledUntil;
  }

  /** @internal */
  arrived(bytes: Uint8Array, from: Endpoint, to: string): void {
    if (!this.isListening || !this.isInReach) return;
    const { time } = this.wiring.board;
    keep(this.unread, { time, ...from, to, payload: new Uint8Array(bytes), text: Buffer.from(bytes).toString() });
    this.read();
  }

  /** @internal What to send back. */
  protected serve(datagram: SimulatedDatagram): unknown {
    return this.onDatagram?.(datagram);
  }

  private read(): void {
    while (this.unread.length > 0 && this.wiring.board.time >= this.stalledUntil) {
      const datagram = this.unread.shift()!;
      keep(this.datagrams, datagram);
      this.wiring.runScript(() => {
        const reply = this.serve(datagram);
        if (isReply(reply)) this.send(reply, datagram);
      });
    }
  }
}
