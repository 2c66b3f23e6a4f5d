/** What a broker keeps for one client id, between its connections too unless the session is clean. */
import type { IPublishPacket, QoS } from "mqtt-packet";
import type { SimulatedConnection } from "./connection.js";
import { encode, MalformedPacket, matches } from "./mqtt-packets.js";

export interface Publication {
  readonly topic: string;
  readonly payload: Uint8Array;
  readonly QoS: number;
  readonly retain: boolean;
}

/** A message of QoS 1 or 2 that has been sent, and is not yet done with. */
interface Flight {
  readonly packet: IPublishPacket;
  awaited: "puback" | "pubrec" | "pubcomp";
  /** Whether it was first sent on an earlier connection. */
  isOld: boolean;
}

/** These two are mosquitto's defaults. */
const MAX_IN_FLIGHT = 20;
const MAX_HELD = 1000;

export class Session {
  connection: SimulatedConnection | undefined;
  /** Each filter's highest QoS. */
  readonly subscriptions = new Map<string, number>();
  /** The ids of the client's messages of QoS 2 that it has yet to release. */
  readonly unreleased = new Set<number>();
  /** By id, in the order of sending. */
  private readonly flights = new Map<number, Flight>();
  /** What waits for a connection, or for a place among the flights. */
  private readonly queue: IPublishPacket[] = [];
  private lastId = 0;

  constructor(
    readonly isClean: boolean,
    private readonly overflowed: () => void,
  ) {}

  resume(connection: SimulatedConnection): void {
    this.connection = connection;
    for (const [messageId, flight] of this.flights) {
      flight.isOld = true;
      connection.send(
        encode(flight.awaited === "pubcomp" ? { cmd: "pubrel", messageId } : { ...flight.packet, dup: true }),
      );
    }
    this.sendQueued();
  }

  /** Sends the message once if any subscription covers it. */
  offer(message: Publication): void {
    let granted = -1;
    for (const [filter, QoS] of this.subscriptions) if (QoS > granted && matches(filter, message.topic)) granted = QoS;
    if (granted >= 0) this.send({ ...message, retain: false }, granted);
  }

  send({ topic, payload, retain, ...message }: Publication, granted: number): void {
    const qos = Math.min(message.QoS, granted) as QoS;
    const packet: IPublishPacket = { cmd: "publish", topic, payload: Buffer.from(payload), qos, retain, dup: false };
    if (qos === 0) return this.connection?.send(encode(packet));
    if (this.flights.size + this.queue.length === MAX_HELD) return this.overflowed();
    this.queue.push(packet);
    this.sendQueued();
  }

  acknowledge(kind: Flight["awaited"], messageId: number): void {
    const flight = this.flights.get(messageId);
    if (flight && !(kind === "pubrec" && flight.awaited === "pubcomp")) {
      const name = kind.toUpperCase();
      if (kind !== flight.awaited) throw new MalformedPacket(`a ${name} in place of a ${flight.awaited.toUpperCase()}`);
      const oldest = [...this.flights.values()].find((each) => each.awaited === kind && !each.isOld);
      if (kind !== "pubcomp" && !flight.isOld && flight !== oldest) throw new MalformedPacket(`a ${name} out of order`);
      if (kind === "pubrec") flight.awaited = "pubcomp";
      else this.flights.delete(messageId);
    }
    if (kind === "pubrec") this.connection?.send(encode({ cmd: "pubrel", messageId }));
    this.sendQueued();
  }

  private sendQueued(): void {
    const { connection, flights, queue } = this;
    while (connection && queue.length > 0 && flights.size < MAX_IN_FLIGHT) {
      do this.lastId = (this.lastId % 65535) + 1;
      while (flights.has(this.lastId));
      const packet = { ...queue.shift()!, messageId: this.lastId };
      flights.set(this.lastId, { packet, awaited: packet.qos === 1 ? "puback" : "pubrec", isOld: false });
      connection.send(encode(packet));
    }
  }
}
