/** What a broker keeps for one client id, between its connections too unless the session is clean. */
import type { IPublishPacket, QoS } from "mqtt-packet";
import type { SimulatedConnection } from "./connection.js";
import { encode, matches } from "./mqtt-packets.js";

export interface Publication {
  readonly topic: string;
  readonly payload: Uint8Array;
  readonly QoS: number;
  readonly retain: boolean;
}

const MAX_UNACKNOWLEDGED = 1000;

export class Session {
  connection: SimulatedConnection | undefined;
  /** Each filter's highest QoS. */
  readonly subscriptions = new Map<string, number>();
  /** The ids of the client's messages of QoS 2 that it has yet to release. */
  readonly unreleased = new Set<number>();
  /** By id, the packet to send again at the next connection. */
  private readonly unacknowledged = new Map<number, Uint8Array>();
  private lastId = 0;

  constructor(
    readonly isClean: boolean,
    private readonly overflowed: () => void,
  ) {}

  resume(connection: SimulatedConnection): void {
    this.connection = connection;
    for (const bytes of this.unacknowledged.values()) connection.send(bytes);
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
    if (qos > 0) {
      if (this.unacknowledged.size === MAX_UNACKNOWLEDGED) return this.overflowed();
      packet.messageId = this.lastId = (this.lastId % 65535) + 1;
      this.unacknowledged.set(packet.messageId, encode({ ...packet, dup: this.connection !== undefined }));
    }
    this.connection?.send(encode(packet));
  }

  acknowledge(kind: "puback" | "pubrec" | "pubcomp", messageId: number): void {
    if (kind !== "pubrec") return void this.unacknowledged.delete(messageId);
    const release = encode({ cmd: "pubrel", messageId });
    this.unacknowledged.set(messageId, release);
    this.connection?.send(release);
  }
}
