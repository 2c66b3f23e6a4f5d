/**
 * A client's side of MQTT 3.1.1, across its connections. It has no socket and no clock: it is handed a wire to read and
 * write. Requests are served in their order, and a DISCONNECT keeps those behind it for the next connection.
 */
import {
  CONNACK,
  CONNECT,
  DISCONNECT,
  DUP,
  encodeFilter,
  encodePublish,
  encodeSignal,
  MAX_TOPIC_BYTES,
  PacketReader,
  PINGREQ,
  PUBACK,
  PUBCOMP,
  PUBLISH,
  PUBREC,
  PUBREL,
  REFUSED,
  RETAIN,
  SHORT_PAYLOAD,
  signal,
  SUBACK,
  SUBSCRIBE,
  UNSUBACK,
  UNSUBSCRIBE,
  violation,
  type Wire,
} from "./mqtt-codec.js";
import type { Inbox } from "./mqtt-inbox.js";
import { ANSWER, Intake, NOTHING, PROOF } from "./mqtt-intake.js";
import { CLEARING, type Flight, type Ledger, RELEASED, SENT } from "./mqtt-ledger.js";
import { NetworkError, type NetworkErrorCode } from "./network-error.js";

/** @internal */
export interface Request {
  /** The first byte of its packet, without a PUBLISH's flags. */
  readonly type: number;
  readonly topic: string;
  readonly QoS: number;
  /** See mqtt-intake.ts. */
  readonly need: number;
  readonly payload?: Uint8Array;
  readonly retain?: boolean;
  readonly hasTimeout?: boolean;
  /** Set when its packet is begun, and 0 if that has none. */
  id?: number;
  flight?: Flight;
  /** It has succeeded, or with a code, failed. The session's own requests do without. */
  done?(code?: NetworkErrorCode, reason?: string): void;
}

interface Subscription {
  readonly topic: string;
  QoS: number;
  /** Of the latest SUBSCRIBE. */
  id: number;
  /** This connection has made it again by itself, so a task's first call for it need not fetch what is retained twice. */
  isRenewed: boolean;
}

const CLOSED = 0;
const LOGGING_IN = 1;
const OPEN = 2;
/** The DISCONNECT has been begun, and nothing may follow it. */
const LEAVING = 3;

/** QoS 2 has the ids below. */
const FIRST_ID = 0x4000;
const PACKETS_AT_ONCE = 16;
/** Reading stops while this many answers wait for room, or a broker that never reads could fill the heap. */
const MAX_OWED = 32;

/** @internal Members that are only declared take no heap until they are set. */
export class Session {
  readonly requests: Request[] = [];
  readonly intake: Intake;
  readonly reader: PacketReader;
  /** Whether the last `write` left something that waits for TCP's acknowledgement, or for the room that it makes. */
  awaitsTcp = true;
  /** Whether a CONNECT request has succeeded, and nothing has failed since. */
  isUp = false;
  /** Whether the broker had kept the session, at the latest connection. */
  declare isResumed: boolean;
  private state = CLOSED;
  /** The ledger's, at hand. */
  private readonly owed: number[];
  private readonly subscriptions: Subscription[] = [];
  /** The packet that is being written, or after that the long payload of `writing`, and how far it has got. */
  private unsent: Uint8Array | undefined;
  private offset = 0;
  private writing: Request | undefined;
  private lastId = 0xffff;
  /** The last request that succeeded on TCP's acknowledgement alone, until its answer comes. */
  declare private unansweredId: number;
  /** Whether a publish has returned whose message may not have got to the broker. */
  declare private isInDoubt: boolean;

  constructor(
    private readonly inbox: Inbox,
    readonly ledger: Ledger,
    private readonly isPersistent: boolean,
  ) {
    this.reader = new PacketReader(Math.max(MAX_TOPIC_BYTES, inbox.maxBytes));
    this.owed = ledger.owed;
    this.intake = new Intake(inbox, ledger, isPersistent);
  }

  get isOpen(): boolean {
    return this.state === OPEN;
  }

  /** False if `write` would do nothing. */
  get hasWork(): boolean {
    return (
      this.requests.length > 0 || this.owed.length > 0 || !!this.unsent || this.isInDoubt || this.intake.isSkipping
    );
  }

  get isLeaving(): boolean {
    return this.state === LEAVING;
  }

  /** Whether there will be a connection once the requests so far have been served. */
  get willBeOpen(): boolean {
    const { requests } = this;
    return requests.length > 0 ? requests[requests.length - 1].type !== DISCONNECT : this.state !== CLOSED;
  }

  get need(): number {
    let most = NOTHING;
    for (let index = this.requests.length; index--;) most = Math.max(most, this.requests[index].need);
    return most;
  }

  /** A connection is being made, which is to start with the packet `connect`. */
  begin(connect: Uint8Array): void {
    this.state = LOGGING_IN;
    this.unsent = connect;
    this.offset = 0;
    this.isInDoubt &&= false;
  }

  ping(): void {
    if (!this.owed.includes(signal(PINGREQ, 0))) this.owed.push(signal(PINGREQ, 0));
  }

  /** True if there is more that it could read. Throws a `NetworkError` if the connection cannot go on. */
  read(wire: Wire): boolean {
    const { reader, intake } = this;
    for (let count = 0; count < PACKETS_AT_ONCE; count++) {
      if (this.owed.length >= MAX_OWED && this.state === OPEN) return false;
      if (!reader.readHead(wire)) break;
      const { first } = reader;
      if ((first === CONNACK) !== (this.state === LOGGING_IN)) throw violation("a packet out of turn");
      if (first >> 4 !== PUBLISH >> 4) this.take(first, reader.id);
      else if (!intake.read(reader, wire, this)) break;
      reader.reset();
      if (!wire.readable) return false;
    }
    return wire.readable > 0 && !intake.isBlocked;
  }

  /** True once the broker's TCP has the DISCONNECT. */
  write(wire: Wire): boolean {
    const { intake, requests } = this;
    if (this.isInDoubt && wire.isDrained) this.isInDoubt = false;
    if (intake.isBlocked && wire.isDrained && !this.unsent) this.doWithoutAnswers();
    if (intake.isSkipping && intake.hasCaughtUp && this.state === OPEN && !requests.some(isDisconnect)) {
      // A broker sends messages again only at the start of a connection.
      requests.push(ownRequest(DISCONNECT, "", 0, PROOF), ownRequest(CONNECT, "", 0, ANSWER));
    }
    for (let bytes; wire.room && (bytes = this.unsent ??= this.nextPacket());) {
      const { length } = bytes;
      const { room } = wire;
      const { offset } = this;
      const count = length - offset < room ? length - offset : room;
      if (!wire.write(count === length ? bytes : new Uint8Array(bytes.buffer, bytes.byteOffset + offset, count))) break;
      if ((this.offset = offset + count) === length) this.written();
    }
    this.awaitsTcp = !wire.room || this.isInDoubt || this.state !== OPEN;
    return this.state === LEAVING && !this.unsent && wire.isDrained;
  }

  /**
   * The connection has ended, or a DISCONNECT has found none. Unless `isFinal`, requests that wait for the next one are
   * left.
   */
  end(code: NetworkErrorCode, reason: string, isFinal: boolean, wasDrained: boolean): void {
    const { requests } = this;
    const isRefetching = !isFinal && this.state === LEAVING && !requests[0].done;
    const isInDoubt = (this.isInDoubt && !wasDrained) || this.unansweredId > 0;
    let hasLeft = false;
    this.state = CLOSED;
    this.isUp &&= isRefetching;
    this.unsent = this.writing = undefined;
    this.unansweredId &&= 0;
    this.reader.reset();
    this.intake.end();
    if (isRefetching) return void requests.shift();
    while (requests.length > 0 && !(hasLeft && !isFinal && requests[0].type === CONNECT)) {
      const request = requests.shift()!;
      if (request.type !== DISCONNECT) request.done?.(code, reason);
      else if (isInDoubt) request.done?.(code, `${reason}, and messages that were published may not have arrived`);
      else request.done?.();
      if (request.type === DISCONNECT && request.done) hasLeft = true;
    }
    this.isInDoubt = isInDoubt && !hasLeft;
  }

  private take(type: number, id: number): void {
    if (type === CONNACK) return this.accepted(id >> 8, id & 0xff);
    if (type === PUBREL) return this.intake.release(id);
    const { requests } = this;
    let request: Request | undefined;
    for (let index = 0; !request && index < requests.length; index++)
      if (requests[index].id === id) request = requests[index];
    const flight = request?.flight;
    if (id === this.unansweredId) this.unansweredId = 0;
    if (type === PUBREC) {
      if (flight) flight.phase = RELEASED;
      this.owed.push(signal(PUBREL, id));
    } else if (type === PUBCOMP) {
      if (flight?.phase === RELEASED) this.succeed(request!);
      else this.ledger.completed(id);
    } else if (type === SUBACK && this.reader.length === REFUSED) {
      this.refused(request, id);
    } else if (request) {
      const expected = request.type === SUBSCRIBE ? SUBACK : request.type === UNSUBSCRIBE ? UNSUBACK : PUBACK;
      if (type !== expected || flight || request === this.writing) throw violation("the wrong answer");
      this.succeed(request);
    }
  }

  private accepted(flags: number, code: number): void {
    if (code || flags > 1) throw refusal(code);
    const { ledger, subscriptions } = this;
    const isResumed = flags === 1 && this.isPersistent;
    this.state = OPEN;
    if (this.isPersistent) this.isResumed = isResumed;
    this.intake.begin(isResumed);
    if (isResumed) ledger.resume();
    else ledger.forget();
    for (let index = subscriptions.length; index--;) {
      const subscription = subscriptions[index];
      subscription.isRenewed = !isResumed;
      if (!isResumed) this.requests.unshift(ownRequest(SUBSCRIBE, subscription.topic, subscription.QoS, ANSWER));
    }
  }

  private refused(request: Request | undefined, id: number): void {
    if (request && request.type !== SUBSCRIBE) throw violation("the wrong answer");
    const { subscriptions } = this;
    const index = subscriptions.findIndex((each) => (request ? each.topic === request.topic : each.id === id));
    if (index >= 0 && !request?.done) this.inbox.addRefusal(subscriptions[index].topic);
    if (index >= 0) subscriptions.splice(index, 1);
    if (request) this.finish(request, "login", "the broker refused");
  }

  /** The answers lie behind a message that can be neither kept nor had again, and the broker's TCP has the requests. */
  private doWithoutAnswers(): void {
    for (const request of this.requests.slice()) {
      if (!request.id || request.need !== ANSWER) continue;
      this.unansweredId = request.id;
      this.succeed(request);
    }
  }

  private succeed(request: Request): void {
    const { type, topic, QoS, id } = request;
    if (type === SUBSCRIBE || type === UNSUBSCRIBE) {
      const { subscriptions } = this;
      const index = subscriptions.findIndex((each) => each.topic === topic);
      if (type === UNSUBSCRIBE) subscriptions.splice(index, index < 0 ? 0 : 1);
      else if (index < 0) subscriptions.push({ topic, QoS, id: id!, isRenewed: false });
      else Object.assign(subscriptions[index], { QoS, id });
    }
    this.finish(request);
  }

  private finish(request: Request, code?: NetworkErrorCode, reason?: string): void {
    const { requests } = this;
    if (requests[0] === request) requests.shift();
    else requests.splice(requests.indexOf(request), 1);
    request.done?.(code, reason);
  }

  private nextPacket(): Uint8Array | undefined {
    if (this.state !== OPEN) return undefined;
    const { owed, requests } = this;
    if (!requests.length && this.intake.isHolding) return undefined;
    let isRenewing = false;
    for (let index = 0; !owed.length && index < requests.length; index++) {
      const request = requests[index];
      const { type } = request;
      if (type === DISCONNECT) {
        // The broker closes as soon as it has this, and then nothing would tell whether it had what came before.
        if (index > 0 || this.isInDoubt || this.unansweredId) return undefined;
        this.state = LEAVING;
        return encodeSignal(signal(DISCONNECT, 0));
      }
      if (type === CONNECT) {
        if (isRenewing) continue;
        this.isUp = true;
        this.finish(requests[index--]);
      } else if (request.id !== undefined) {
        if (!request.done) isRenewing = true;
      } else if (type === PUBLISH) {
        if (this.mayPublish(request)) return this.publish(request);
        break;
      } else if (type === SUBSCRIBE && request.done && this.isRenewed(request)) {
        this.finish(requests[index--]);
      } else {
        return encodeFilter(type, request.topic, (request.id = this.nextId()), request.QoS);
      }
    }
    return owed.length > 0 ? encodeSignal(owed.shift()!) : undefined;
  }

  private isRenewed({ topic, QoS }: Request): boolean {
    const subscription = this.subscriptions.find((each) => each.topic === topic);
    if (!subscription?.isRenewed) return false;
    subscription.isRenewed = false;
    return subscription.QoS === QoS;
  }

  /** Not before the ledger has freed its id, and released the messages that it ends. */
  private mayPublish(request: Request): boolean {
    const { ledger, owed } = this;
    if (request.QoS === 2) request.flight ??= ledger.depart(request);
    else if (ledger.flights.length > 0) ledger.overtake(request.topic);
    return !owed.length && request.flight?.phase !== CLEARING;
  }

  private publish(request: Request): Uint8Array {
    const { flight, QoS } = request;
    const id = (request.id = flight ? flight.id : QoS && this.nextId());
    let flags = (QoS << 1) | (request.retain ? RETAIN : 0);
    if (flight) {
      if (flight.phase === RELEASED) return encodeSignal(signal(PUBREL, id));
      if (flight.phase === SENT) flags |= DUP;
      flight.phase = SENT;
    }
    this.writing = request;
    return encodePublish(flags, request.topic, id, request.payload!);
  }

  private written(): void {
    const { writing: request, unsent } = this;
    this.unsent = undefined;
    this.offset = 0;
    if (!request) return;
    const payload = request.payload!;
    if (unsent !== payload && payload.length > SHORT_PAYLOAD) return void (this.unsent = payload);
    this.writing = undefined;
    if (request.QoS) return;
    this.isInDoubt = true;
    this.finish(request);
  }

  private nextId(): number {
    return (this.lastId = this.lastId < 0xffff ? this.lastId + 1 : FIRST_ID);
  }
}

function ownRequest(type: number, topic: string, QoS: number, need: number): Request {
  return { type, topic, QoS, need };
}

function isDisconnect(request: Request): boolean {
  return request.type === DISCONNECT;
}

function refusal(code: number): NetworkError {
  if (code === 1) return new NetworkError("protocol", "the broker does not speak MQTT 3.1.1");
  if (code === 2) return new NetworkError("login", "the broker refused the id");
  if (code === 3) return new NetworkError("unreachable", "the broker says that it is out of service");
  if (code === 4 || code === 5) return new NetworkError("login", "the broker refused the login");
  return violation("a malformed CONNACK");
}
