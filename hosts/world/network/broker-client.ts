/** A broker's side of one connection: it reads the client's packets and answers them. */
import type { IConnectPacket, IPublishPacket, ISubscribePacket, Packet } from "mqtt-packet";
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { Publication, Session } from "./broker-session.js";
import type { SimulatedBroker } from "./broker.js";
import type { SimulatedConnection } from "./connection.js";
import { setDeadline } from "./keep-alives.js";
import { areDispensable, decode, encode, MalformedPacket, readHead } from "./mqtt-packets.js";

// The codes of a CONNACK, and of a SUBACK.
const WRONG_PROTOCOL = 1;
const BAD_ID = 2;
const NOT_AUTHORIZED = 5;
const SUBSCRIPTION_REFUSED = 0x80;

const CONNECT = 1;
/** How a CONNECT of version 3.1.1 begins. */
const PROTOCOL = Buffer.from("\0\x04MQTT\x04");

export class BrokerClient {
  private input: Buffer = Buffer.alloc(0);
  private session: Session | undefined;
  private id = "";
  private will: Publication | undefined;
  /** The ms of silence after which the client is taken for dead. 0 is never. */
  private patience = 0;
  private deadline: Appointment | undefined;

  constructor(
    private readonly broker: SimulatedBroker,
    private readonly connection: SimulatedConnection,
  ) {
    connection.onData = (bytes) => this.read(bytes);
    connection.canSpare = areDispensable;
    connection.onClose = () => this.end();
  }

  private read(bytes: Uint8Array): void {
    const { wiring, name } = this.broker.place;
    this.input = Buffer.concat([this.input, bytes]);
    try {
      for (let head; this.connection.isOpen && (head = readHead(this.input));) {
        if (head === "malformed") throw new MalformedPacket("a length of over four bytes");
        if (head.end > this.input.length) break;
        const packet = this.input.subarray(0, head.end);
        this.input = this.input.subarray(head.end);
        if (!this.session === (head.type !== CONNECT)) throw new MalformedPacket("a CONNECT out of turn, or none");
        if (this.session) this.handle(this.session, decode(packet));
        else if (packet.indexOf(PROTOCOL) === head.start) this.logIn(decode(packet) as IConnectPacket);
        else this.refuse(WRONG_PROTOCOL);
      }
    } catch (error) {
      if (!(error instanceof MalformedPacket)) throw error;
      wiring.note(`The broker ${name} closed a connection: the firmware sent ${error.message}.`);
      this.connection.close();
    }
    if (this.deadline) this.deadline.action = null;
    if (!this.patience || !this.connection.isOpen) return;
    this.deadline = setDeadline(wiring.board, wiring.board.time + this.patience, () => this.connection.close());
  }

  private handle(session: Session, packet: Packet): void {
    const messageId = packet.messageId!;
    switch (packet.cmd) {
      case "publish":
        return this.take(session, packet);
      case "puback":
      case "pubrec":
      case "pubcomp":
        return session.acknowledge(packet.cmd, messageId);
      case "pubrel":
        session.unreleased.delete(messageId);
        return this.answer({ cmd: "pubcomp", messageId });
      case "subscribe":
        return this.subscribe(session, packet);
      case "unsubscribe":
        for (const filter of packet.unsubscriptions) session.subscriptions.delete(filter);
        return this.answer({ cmd: "unsuback", messageId, granted: [] });
      case "pingreq":
        return this.answer({ cmd: "pingresp" });
      case "disconnect":
        this.will = undefined;
        return this.connection.close();
      default:
        throw new MalformedPacket(`a ${packet.cmd.toUpperCase()}`);
    }
  }

  private logIn({ clientId: id, clean = false, keepalive = 0, username: user, password, will }: IConnectPacket): void {
    if (!id && !clean) return this.refuse(BAD_ID);
    if (this.broker.onLogin?.({ id, user, password: password?.toString() }) === false)
      return this.refuse(NOT_AUTHORIZED);
    const { session, isResumed, name } = this.broker.openSession(id, clean);
    Object.assign(this, { session, id: name, will: will && publicationOf(will), patience: keepalive * 1500 });
    this.answer({ cmd: "connack", sessionPresent: isResumed, returnCode: 0 });
    session.resume(this.connection);
  }

  private refuse(returnCode: number): void {
    this.answer({ cmd: "connack", sessionPresent: false, returnCode });
    this.connection.close();
  }

  private take(session: Session, packet: IPublishPacket): void {
    const { qos, messageId } = packet;
    const isRepeat = qos === 2 && session.unreleased.has(messageId!);
    if (qos === 2) session.unreleased.add(messageId!);
    if (!isRepeat) this.broker.received(this.id, publicationOf(packet), false);
    if (qos) this.answer({ cmd: qos === 1 ? "puback" : "pubrec", messageId });
  }

  private subscribe(session: Session, { messageId, subscriptions }: ISubscribePacket): void {
    const granted = subscriptions.map(({ topic, qos }) =>
      this.broker.onSubscribe?.(topic) !== false ? qos : SUBSCRIPTION_REFUSED,
    );
    this.answer({ cmd: "suback", messageId, granted });
    for (const [index, { topic, qos }] of subscriptions.entries()) {
      if (granted[index] === SUBSCRIPTION_REFUSED) continue;
      session.subscriptions.set(topic, qos);
      for (const message of this.broker.retainedFor(topic)) session.send(message, qos);
    }
  }

  private answer(packet: Packet): void {
    this.connection.send(encode(packet));
  }

  private end(): void {
    if (this.deadline) this.deadline.action = null;
    if (this.session) this.broker.closeSession(this.id);
    if (this.will) this.broker.received(this.id, this.will, true);
  }
}

function publicationOf({ topic, payload, qos = 0, retain = false }: NonNullable<IConnectPacket["will"]>): Publication {
  return { topic, payload: Buffer.from(payload), QoS: qos, retain };
}
