/** A broker's side of one connection: it reads the client's packets and answers them. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { Publication, Session } from "./broker-session.js";
import type { SimulatedBroker } from "./broker.js";
import type { SimulatedConnection } from "./connection.js";
import {
  CONNECT_FLAGS,
  Fields,
  isFilter,
  isTopic,
  MalformedPacket,
  packet,
  readHead,
  TYPES,
  WILL_QOS_SHIFT,
  word,
} from "./mqtt-packets.js";

// The codes of a CONNACK, and of a SUBACK.
const WRONG_PROTOCOL = 1;
const BAD_ID = 2;
const NOT_AUTHORIZED = 5;
const SUBSCRIPTION_REFUSED = 0x80;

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
    connection.onClose = () => this.end();
  }

  private read(bytes: Uint8Array): void {
    const { wiring, name } = this.broker.place;
    this.input = Buffer.concat([this.input, bytes]);
    try {
      for (let head; this.connection.isOpen && (head = readHead(this.input));) {
        if (head === "malformed") throw new MalformedPacket("a length of over four bytes");
        if (head.end > this.input.length) break;
        const fields = new Fields(this.input.subarray(head.start, head.end));
        this.input = this.input.subarray(head.end);
        this.handle(head.type, head.flags, fields);
      }
    } catch (error) {
      if (!(error instanceof MalformedPacket)) throw error;
      wiring.note(`The broker ${name} closed a connection: the firmware sent ${error.message}.`);
      this.connection.close();
    }
    if (this.deadline) this.deadline.action = null;
    if (!this.patience || !this.connection.isOpen) return;
    this.deadline = wiring.board.inHardware(wiring.board.time + this.patience, () => this.connection.close());
  }

  private handle(type: number, flags: number, fields: Fields): void {
    const { session } = this;
    if (!session === (type !== TYPES.CONNECT)) throw new MalformedPacket("a CONNECT out of turn, or none");
    if (!session) return this.logIn(fields);
    switch (type) {
      case TYPES.PUBLISH:
        return this.take(session, flags, fields);
      case TYPES.PUBACK:
      case TYPES.PUBREC:
      case TYPES.PUBCOMP:
        return session.acknowledge(type, fields.word());
      case TYPES.PUBREL: {
        const id = fields.word();
        session.unreleased.delete(id);
        return this.answer(TYPES.PUBCOMP, word(id));
      }
      case TYPES.SUBSCRIBE:
        return this.subscribe(session, fields);
      case TYPES.UNSUBSCRIBE: {
        const id = fields.word();
        while (!fields.isEmpty) session.subscriptions.delete(fields.text());
        return this.answer(TYPES.UNSUBACK, word(id));
      }
      case TYPES.PINGREQ:
        return this.answer(TYPES.PINGRESP);
      case TYPES.DISCONNECT:
        this.will = undefined;
        return this.connection.close();
      default:
        throw new MalformedPacket(`a packet of type ${type}`);
    }
  }

  private logIn(fields: Fields): void {
    if (fields.text() !== "MQTT" || fields.byte() !== 4) return this.refuse(WRONG_PROTOCOL);
    const flags = fields.byte();
    const keepAlive = fields.word();
    const id = fields.text();
    const QoS = (flags >> WILL_QOS_SHIFT) & 3;
    const retain = Boolean(flags & CONNECT_FLAGS.willRetain);
    const will =
      flags & CONNECT_FLAGS.will ? { topic: fields.text(), payload: fields.bytes(), QoS, retain } : undefined;
    const user = flags & CONNECT_FLAGS.user ? fields.text() : undefined;
    const password = flags & CONNECT_FLAGS.password ? fields.text() : undefined;
    const isClean = Boolean(flags & CONNECT_FLAGS.clean);
    if (!id && !isClean) return this.refuse(BAD_ID);
    if (this.broker.onLogin?.({ id, user, password }) === false) return this.refuse(NOT_AUTHORIZED);
    const { session, isResumed, name } = this.broker.openSession(id, isClean);
    Object.assign(this, { session, id: name, will, patience: keepAlive * 1500 });
    this.answer(TYPES.CONNACK, Uint8Array.of(Number(isResumed), 0));
    session.resume(this.connection);
  }

  private refuse(code: number): void {
    this.answer(TYPES.CONNACK, Uint8Array.of(0, code));
    this.connection.close();
  }

  private take(session: Session, flags: number, fields: Fields): void {
    const QoS = (flags >> 1) & 3;
    const topic = fields.text();
    const id = QoS ? fields.word() : undefined;
    if (!isTopic(topic)) throw new MalformedPacket(`a message to "${topic}", which is empty or has a wildcard`);
    if (QoS === 3 || id === 0) throw new MalformedPacket("a message with a QoS of 3 or an id of 0");
    const isRepeat = QoS === 2 && session.unreleased.has(id!);
    if (QoS === 2) session.unreleased.add(id!);
    const message = { topic, payload: fields.take(), QoS, retain: Boolean(flags & 1) };
    if (!isRepeat) this.broker.received(this.id, message, false);
    if (QoS) this.answer(QoS === 1 ? TYPES.PUBACK : TYPES.PUBREC, word(id!));
  }

  private subscribe(session: Session, fields: Fields): void {
    const id = fields.word();
    const wishes: { filter: string; QoS: number }[] = [];
    while (!fields.isEmpty) {
      const filter = fields.text();
      const QoS = fields.byte();
      const isAllowed = isFilter(filter) && QoS < 3 && this.broker.onSubscribe?.(filter) !== false;
      wishes.push({ filter, QoS: isAllowed ? QoS : SUBSCRIPTION_REFUSED });
    }
    this.answer(TYPES.SUBACK, word(id), Uint8Array.from(wishes.map(({ QoS }) => QoS)));
    for (const { filter, QoS } of wishes) {
      if (QoS === SUBSCRIPTION_REFUSED) continue;
      session.subscriptions.set(filter, QoS);
      for (const message of this.broker.retainedFor(filter)) session.send(message, QoS);
    }
  }

  private answer(type: number, ...parts: Uint8Array[]): void {
    this.connection.send(packet(type, parts));
  }

  private end(): void {
    if (this.deadline) this.deadline.action = null;
    if (this.session) this.broker.closeSession(this.id);
    if (this.will) this.broker.received(this.id, this.will, true);
  }
}
