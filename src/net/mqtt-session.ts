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
import { ANSWER, DEPARTURE, type Intake, KEEP, NOTHING, PROOF } from "./mqtt-intake.js";
import { CLEARING, type Flight, type Ledger, RELEASED, SENT } from "./mqtt-ledger.js";
import { NetworkError, type NetworkErrorCode } from "./network-error.js";

/** @internal */
export interface Request {
  /** The first byte of its packet, without a PUBLISH's flags. */
  readonly type: number;
  readonly topic: string;
  readonly QoS: number;
  readonly topicBytes?: Uint8Array;
  readonly payload?: Uint8Array;
  readonly retain?: boolean;
  hasTimeout?: boolean;
  /** Set when its packet is begun, and 0 if that has none. */
  id?: number;
  /** At QoS 2: its PUBREL is owed, or has been sent. */
  isReleased?: boolean;
  /** At QoS 2, in a persistent session. */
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

/** A ledger's flights have the ids below. */
const FIRST_ID = 0x4000;
/** An ESP8266 takes about 3 ms over a message that it must pack, and no task runs meanwhile. */
const PACKETS_AT_ONCE = 8;
/** Reading stops while this many answers wait for room, or a broker that never reads could fill the heap. */
const MAX_OWED = 32;

/** @internal Members that are only declared take no heap until they are set. */
export class Session {
  readonly requests: Request[] = [];
  /** The short packets to send, which go ahead of requests. A ledger shares them. */
  owed: number[] = [];
  /** Whether `write` has something to do or to look out for, even with no request and nothing owed. */
  awaitsTcp = true;
  /** From the login to the end of each connection. */
  declare reader: PacketReader | undefined;
  declare intake: Intake | undefined;
  /** Only a persistent session has one. */
  declare ledger: Ledger | undefined;
  /** Whether a CONNECT request has succeeded, and nothing has failed since. */
  declare isUp: boolean;
  /** Whether the broker had kept the session, with its subscriptions, at the latest connection. */
  declare isResumed: boolean;
  /** While this is set, what is owed waits for a request to go with. */
  declare isHolding: boolean;
  private state = CLOSED;
  declare private subscriptions: Subscription[] | undefined;
  /** The packet that is being written, or after that the long payload of `writing`, and how far it has got. */
  declare private unsent: Uint8Array | undefined;
  declare private offset: number;
  declare private writing: Request | undefined;
  declare private lastId: number;
  /** How many times a persistent session has begun to log in since a CONNECT request succeeded. */
  declare private logins: number;
  /** The last request that succeeded on TCP's acknowledgement alone, until its answer comes. */
  declare private unansweredId: number;
  /** Whether a publish has returned whose message may not have got to the broker. */
  declare private isInDoubt: boolean;

  constructor(private readonly owner: { addIntake(): Intake }) {}

  get isOpen(): boolean {
    return this.state === OPEN;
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
    for (let index = this.requests.length; index--;) most = Math.max(most, this.needOf(this.requests[index]));
    return most;
  }

  persistIn(ledger: Ledger): void {
    this.ledger = ledger;
    this.owed = ledger.owed;
    this.logins = 0;
  }

  /** A connection has been made, which is to start with the packet `connect`. */
  begin(connect: Uint8Array, maxTopicBytes: number): void {
    this.state = LOGGING_IN;
    this.reader = new PacketReader(maxTopicBytes);
    this.unsent = connect;
    this.offset = 0;
    this.isInDoubt &&= false;
    if (this.ledger) this.logins++;
  }

  hasSentAll(wire: Wire): boolean {
    return wire.isDrained && !this.unsent && !this.owed.length;
  }

  ping(): void {
    if (!this.owed.includes(signal(PINGREQ, 0))) this.owed.push(signal(PINGREQ, 0));
  }

  /** True if there is more that it could read. Throws a `NetworkError` if the connection cannot go on. */
  read(wire: Wire): boolean {
    const reader = this.reader!;
    for (let count = 0; count < PACKETS_AT_ONCE; count++) {
      if (this.owed.length >= MAX_OWED && this.state === OPEN) return false;
      if (!reader.readHead(wire)) break;
      const { first } = reader;
      if ((first === CONNACK) !== (this.state === LOGGING_IN)) throw violation("a packet out of turn");
      if (first >> 4 !== PUBLISH >> 4) {
        this.take(first, reader.id);
      } else {
        const intake = this.intake ?? this.owner.addIntake();
        const fate = intake.read(reader, wire);
        if (fate !== KEEP && intake.isStalled) this.awaitsTcp = true;
        if (!fate) return false;
      }
      reader.reset();
      if (!wire.readable) return false;
    }
    return wire.readable > 0;
  }

  /** A short cut for a message of QoS 1 that has nothing ahead of it. False if it has done nothing. */
  publishAtOnce(request: Request, wire: Wire): boolean {
    const { requests } = this;
    const { payload } = request;
    if (!payload || request.QoS !== 1 || this.awaitsTcp) return false;
    if (requests.length || this.owed.length || this.ledger?.flights.length) return false;
    const id = this.nextId();
    const bytes = encodePublish(request.retain ? 2 | RETAIN : 2, request.topicBytes!, id, payload);
    if (bytes.length > wire.room) return false;
    request.id = id;
    requests.push(request);
    wire.write(bytes);
    const { length } = payload;
    if (length <= SHORT_PAYLOAD) return true;
    const count = wire.write(payload);
    if (count === length) return true;
    this.writing = request;
    this.unsent = payload;
    this.offset = count;
    return (this.awaitsTcp = true);
  }

  /** The same for an answer to the broker. */
  answerAtOnce(answer: number, wire: Wire): boolean {
    return !this.awaitsTcp && !this.owed.length && wire.room >= 4 && wire.write(encodeSignal(answer)) > 0;
  }

  /** True once the broker's TCP has the DISCONNECT. */
  write(wire: Wire): boolean {
    if (this.awaitsTcp) this.catchUp(wire);
    for (let bytes, room; (room = wire.room) && (bytes = this.unsent ??= this.nextPacket());) {
      const { length } = bytes;
      const { offset } = this;
      const count = length - offset < room ? length - offset : room;
      const part = count === length ? bytes : new Uint8Array(bytes.buffer, bytes.byteOffset + offset, count);
      if (!wire.write(part)) break;
      if ((this.offset = offset + count) < length) continue;
      this.unsent = undefined;
      this.offset = 0;
      if (this.writing) this.written(this.writing, bytes);
      else if (!this.requests.length && !this.owed.length) break;
    }
    const { state } = this;
    this.awaitsTcp = !wire.room || state !== OPEN || this.isInDoubt || (this.awaitsTcp && !!this.intake?.isStalled);
    return state === LEAVING && !this.unsent && wire.isDrained;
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
    this.awaitsTcp = true;
    this.reader = this.unsent = this.writing = undefined;
    this.isHolding &&= false;
    this.unansweredId &&= 0;
    this.intake?.stop();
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

  private needOf({ type, QoS, done }: Request): number {
    if (type === DISCONNECT) return done ? DEPARTURE : PROOF;
    if (type !== PUBLISH || QoS === 1) return ANSWER;
    return QoS === 0 ? NOTHING : this.ledger ? PROOF : ANSWER;
  }

  private take(type: number, id: number): void {
    if (type === CONNACK) return this.accepted(id >> 8, id & 0xff);
    if (type === PUBREL) return (this.intake ?? this.owner.addIntake()).release(id);
    const { requests } = this;
    let request: Request | undefined = requests[0];
    if (request?.id !== id) request = this.requestWith(id);
    if (id === this.unansweredId && type !== PUBREC) this.unansweredId = 0;
    // A flight's id may have a PUBCOMP left over from its last use.
    if (request && (!isAnswer(type, request) || (request === this.writing && type !== PUBCOMP)))
      throw violation("the wrong answer");
    if (type === PUBREC) {
      if (request) request.isReleased = true;
      if (request?.flight) request.flight.phase = RELEASED;
      this.owed.push(signal(PUBREL, id));
    } else if (type === PUBCOMP && !request?.isReleased) {
      this.ledger?.completed(id);
    } else if (type === SUBACK && this.reader!.length === REFUSED) {
      this.refused(request, id);
    } else if (request) {
      this.succeed(request);
    }
  }

  /** Apart from `take`, which would pay for the closure at every answer. */
  private requestWith(id: number): Request | undefined {
    return this.requests.find((each) => each.id === id);
  }

  private accepted(flags: number, code: number): void {
    if (code || flags > 1) throw refusal(code);
    const { ledger, subscriptions = [] } = this;
    const isKept = flags === 1 && ledger !== undefined;
    this.state = OPEN;
    this.intake?.begin(isKept);
    if (isKept) {
      ledger.resume();
    } else {
      this.owed.length = 0;
      ledger?.forget();
    }
    // A login that was cut short may have started a new session, which the broker now says that it has kept.
    if (ledger) this.isResumed = isKept && this.logins === 1;
    for (let index = subscriptions.length; index--;) {
      const subscription = subscriptions[index];
      subscription.isRenewed = !this.isResumed;
      if (!this.isResumed) this.requests.unshift({ type: SUBSCRIBE, topic: subscription.topic, QoS: subscription.QoS });
    }
  }

  private refused(request: Request | undefined, id: number): void {
    const { subscriptions = [] } = this;
    const index = subscriptions.findIndex((each) => (request ? each.topic === request.topic : each.id === id));
    if (index >= 0 && !request?.done) (this.intake ?? this.owner.addIntake()).addRefusal(subscriptions[index].topic);
    if (index >= 0) subscriptions.splice(index, 1);
    if (request) this.finish(request, "login", "the broker refused");
  }

  /** Sees to what was waiting for TCP's acknowledgement, or for the inbox to drain. */
  private catchUp(wire: Wire): void {
    const { intake, requests } = this;
    if (this.isInDoubt && wire.isDrained) this.isInDoubt = false;
    if (!intake) return;
    if (this.hasSentAll(wire)) {
      if (intake.isWithholding) intake.handOver();
      if (intake.isBlocked) this.doWithoutAnswers();
    }
    if (intake.isSkipping && intake.hasCaughtUp && this.state === OPEN && !requests.some(isDisconnect)) {
      // A broker sends messages again only at the start of a connection.
      requests.push({ type: DISCONNECT, topic: "", QoS: 0 }, { type: CONNECT, topic: "", QoS: 0 });
    }
  }

  /** The answers lie behind a message that can be neither kept nor had again, and the broker's TCP has the requests. */
  private doWithoutAnswers(): void {
    for (const request of this.requests.slice()) {
      if (!request.id || request.flight) continue;
      if (request.type === PUBLISH && request.QoS === 2 && !request.isReleased) {
        // Some brokers pass on nothing before this. A clean session never sends a PUBLISH twice, so it can be early.
        request.isReleased = true;
        this.owed.push(signal(PUBREL, request.id));
      } else {
        this.unansweredId = request.id;
        this.succeed(request);
      }
    }
  }

  private succeed(request: Request): void {
    if (request.type !== PUBLISH) this.noteSubscription(request);
    this.finish(request);
  }

  private noteSubscription({ type, topic, QoS, id }: Request): void {
    const subscriptions = (this.subscriptions ??= []);
    const index = subscriptions.findIndex((each) => each.topic === topic);
    if (type === UNSUBSCRIBE) subscriptions.splice(index, index < 0 ? 0 : 1);
    else if (index < 0) subscriptions.push({ topic, QoS, id: id!, isRenewed: false });
    else Object.assign(subscriptions[index], { QoS, id });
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
    if (owed.length) return this.isHolding && !requests.length ? undefined : encodeSignal(owed.shift()!);
    let isRenewing = false;
    for (let index = 0; index < requests.length; index++) {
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
        this.logins &&= 0;
        this.finish(requests[index--]);
      } else if (request.id !== undefined) {
        if (!request.done) isRenewing = true;
      } else if (type === PUBLISH) {
        if (!this.ledger || this.mayPublish(request, this.ledger)) return this.publish(request);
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
    const subscription = this.subscriptions?.find((each) => each.topic === topic);
    if (!subscription?.isRenewed) return false;
    subscription.isRenewed = false;
    return subscription.QoS === QoS;
  }

  /** Not before the ledger has freed its id, and released the messages that it ends. */
  private mayPublish(request: Request, ledger: Ledger): boolean {
    if (request.QoS === 2) request.flight ??= ledger.depart(request);
    else if (ledger.flights.length > 0) ledger.overtake(request.topic);
    return !this.owed.length && request.flight?.phase !== CLEARING;
  }

  private publish(request: Request): Uint8Array {
    const { flight, QoS } = request;
    const id = (request.id = flight ? flight.id : QoS && this.nextId());
    let flags = (QoS << 1) | (request.retain ? RETAIN : 0);
    if (flight) {
      if ((request.isReleased = flight.phase === RELEASED)) return encodeSignal(signal(PUBREL, id));
      if (flight.phase === SENT) flags |= DUP;
      flight.phase = SENT;
    }
    this.writing = request;
    return encodePublish(flags, request.topicBytes!, id, request.payload!);
  }

  private written(request: Request, part: Uint8Array): void {
    const payload = request.payload!;
    if (part !== payload && payload.length > SHORT_PAYLOAD) return void (this.unsent = payload);
    this.writing = undefined;
    if (request.QoS) return;
    this.isInDoubt = true;
    this.finish(request);
  }

  private nextId(): number {
    return (this.lastId = this.lastId < 0xffff ? this.lastId + 1 : FIRST_ID);
  }
}

function isAnswer(answer: number, { type, QoS }: Request): boolean {
  if (type !== PUBLISH) return answer === (type === SUBSCRIBE ? SUBACK : UNSUBACK);
  return QoS === 1 ? answer === PUBACK : answer === PUBREC || answer === PUBCOMP;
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
