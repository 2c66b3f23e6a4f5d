/** An MQTT 3.1.1 client, with calls that wait. */
import { bytesOf, type Payload } from "../bytes/payload.js";
import { strictTextOf } from "../bytes/utf8.js";
import { checkInteger, checkOptions, hasNoKeyBut, refuse } from "../core/checks.js";
import type { Op, Timeout, Wait } from "../core/op.js";
import { Call } from "../core/waker.js";
import { Exchange } from "../io/exchange.js";
import {
  CONNECT,
  DISCONNECT,
  type Login,
  MAX_PAYLOAD_BYTES,
  MAX_TOPIC_BYTES,
  PUBLISH,
  type QoS,
  SUBSCRIBE,
  UNSUBSCRIBE,
} from "./mqtt-codec.js";
import type { MqttMessage } from "./mqtt-inbox.js";
import { ANSWER, DEPARTURE, NOTHING, PROOF } from "./mqtt-intake.js";
import type { Flight } from "./mqtt-ledger.js";
import { Link } from "./mqtt-link.js";
import type { Request } from "./mqtt-session.js";
import { NetworkError, type NetworkErrorCode } from "./network-error.js";
import { checkTransportOptions, TRANSPORT_OPTIONS, type TransportOptions } from "./transport.js";

export interface MqttOptions extends TransportOptions, Login {
  /** In ms, and 0 for none. A dead connection is noticed within one and a half times this. Default 60,000. */
  keepAlive?: number;
  /** How many messages can wait for `receive`. Default 4. */
  inbox?: number;
  /** The longest payload to accept, in bytes. Default 1024. */
  maxBytes?: number;
}

export interface PublishOptions {
  /** Default 1, or for a subscription 0. */
  QoS?: QoS;
  retain?: boolean;
}

/** What the length of any of a packet's fields can say. */
const MAX_FIELD_BYTES = 0xffff;

export class MqttConnection {
  private readonly link: Link;
  /** The last that was published to, which need not be checked again. */
  declare private soundTopic: string;

  /** Opens nothing until `connect`. */
  constructor(options: MqttOptions) {
    const subject = "new MqttConnection()";
    checkOptions(subject, options, `${TRANSPORT_OPTIONS} id user password clean keepAlive will inbox maxBytes`);
    checkTransportOptions(subject, options);
    checkLogin(subject, options);
    const { keepAlive = 60_000, inbox = 4, maxBytes = 1024 } = options;
    checkInteger(subject, "keepAlive", keepAlive, 0, 65_535_000);
    checkInteger(subject, "inbox", inbox, 1, 65535);
    checkInteger(subject, "maxBytes", maxBytes, 0, 0x7fffffff);
    this.link = new Link(options, Math.ceil(keepAlive / 1000), inbox, maxBytes);
  }

  /**
   * Waits until the broker has accepted the connection, which it may have already, and has the subscriptions of earlier
   * ones. Like every call here but `receive`, it throws if the connection fails, and closes it on a timeout or a
   * deletion.
   */
  connect(): Op<undefined>;
  connect(timeout: number | undefined): Op<undefined | Timeout>;
  connect(timeout?: number): Op<unknown> {
    return new MqttCall(this.link, CONNECT, "", 0, ANSWER).call(timeout);
  }

  /** Waits until the broker has the message, or with a `QoS` of 0 until the socket has. */
  publish(topic: string, payload: Payload, options?: PublishOptions): Op<undefined>;
  publish(topic: string, payload: Payload, options: PublishOptions, timeout?: number): Op<undefined | Timeout>;
  publish(topic: string, payload: Payload, options: PublishOptions = {}, timeout?: number): Op<unknown> {
    const subject = "publish()";
    if (!hasNoKeyBut(options, "QoS", "retain", "retain")) checkOptions(subject, options, "QoS retain");
    const QoS = options.QoS ?? 1;
    if (QoS !== 1) checkInteger(subject, "QoS", QoS, 0, 2);
    if (topic !== this.soundTopic || !topic) checkTopic(subject, "the topic", topic);
    this.soundTopic = topic;
    const call = new MqttCall(this.link, PUBLISH, topic, QoS, options.QoS ? PROOF : QoS ? ANSWER : NOTHING);
    call.payload = bytesOf(subject, "the payload", payload);
    if (call.payload.length > MAX_PAYLOAD_BYTES) refuse(subject, "the payload", "under 256 MB", call.payload.length);
    if (options.retain) call.retain = true;
    return call.call(timeout);
  }

  /** Waits for the broker to agree, and throws if it does not. */
  subscribe(topic: string, options?: Pick<PublishOptions, "QoS">): Op<undefined>;
  subscribe(topic: string, options: Pick<PublishOptions, "QoS">, timeout?: number): Op<undefined | Timeout>;
  subscribe(topic: string, options: Pick<PublishOptions, "QoS"> = {}, timeout?: number): Op<unknown> {
    const subject = "subscribe()";
    checkOptions(subject, options, "QoS");
    const QoS = options.QoS ?? 0;
    checkInteger(subject, "QoS", QoS, 0, 2);
    checkFilter(subject, topic);
    return new MqttCall(this.link, SUBSCRIBE, topic, QoS, ANSWER).call(timeout);
  }

  unsubscribe(topic: string): Op<undefined>;
  unsubscribe(topic: string, timeout: number | undefined): Op<undefined | Timeout>;
  unsubscribe(topic: string, timeout?: number): Op<unknown> {
    checkFilter("unsubscribe()", topic);
    return new MqttCall(this.link, UNSUBSCRIBE, topic, 0, ANSWER).call(timeout);
  }

  /**
   * Waits for a message, and acknowledges it. A task that times out or is deleted has taken none, and the connection
   * stays open. Throws if none is left and there is no connection.
   */
  receive(): Wait<MqttMessage>;
  receive(timeout: number | undefined): Wait<MqttMessage | Timeout>;
  receive(timeout?: number): Wait<unknown> {
    return new Call(this.link.inbox, timeout);
  }

  /**
   * Takes leave of the broker, so that it discards the will, waits until all has been sent, and closes. Throws only if a
   * message whose `publish` has returned may not have arrived.
   */
  disconnect(): Op<undefined>;
  disconnect(timeout: number | undefined): Op<undefined | Timeout>;
  disconnect(timeout?: number): Op<unknown> {
    return new MqttCall(this.link, DISCONNECT, "", 0, DEPARTURE).call(timeout);
  }

  /**
   * Frees the socket at once, so the broker publishes the will. Calls that wait throw.
   * @readies
   */
  close(): void {
    this.link.close();
  }

  get isConnected(): boolean {
    return this.link.isConnected;
  }

  /** Whether the broker still had this client's session, and so its subscriptions, at the latest `connect`. */
  get isResumed(): boolean {
    return this.link.session?.isResumed ?? false;
  }

  /** How many messages have been dropped to get to the answer to a publish. */
  get dropped(): number {
    return this.link.session?.intake.dropped ?? 0;
  }
}

class MqttCall extends Exchange<undefined> implements Request {
  // Each takes heap only in a call that has it.
  declare payload?: Uint8Array;
  declare retain?: boolean;
  declare hasTimeout?: boolean;
  declare flight?: Flight;

  constructor(
    private readonly link: Link,
    readonly type: number,
    readonly topic: string,
    readonly QoS: number,
    readonly need: number,
  ) {
    super();
  }

  override call(timeout: number | undefined): Op<undefined | Timeout> {
    if (timeout !== undefined) this.hasTimeout = true;
    return super.call(timeout);
  }

  describeWait(): string {
    const { type, topic } = this;
    const broker = `the broker ${this.link.host}`;
    if (type === PUBLISH) return `publish "${topic}" to ${broker}`;
    if (topic) return `${type === SUBSCRIBE ? "subscribe to" : "unsubscribe from"} "${topic}" at ${broker}`;
    return `${type === CONNECT ? "connect to" : "disconnect from"} ${broker}`;
  }

  done(code?: NetworkErrorCode, reason?: string): void {
    this.settle(code && new NetworkError(code, `Cannot ${this.describeWait()}: ${reason}.`));
  }

  /** Until the task has the result, a deletion or a deep sleep can still make it try again. */
  override attempt(): unknown {
    if (this.flight && this.hasSucceeded) this.link.session!.ledger.leave(this.flight, true);
    return super.attempt();
  }

  protected begin(): void {
    this.link.begin(this);
  }

  /** A request that was cut short may be half written, and says that the broker is not answering. */
  protected end(): void {
    if (!this.isSettled) this.link.close();
    if (this.flight) this.link.session!.ledger.leave(this.flight, false);
  }
}

function checkLogin(subject: string, { id, user, password, clean, will }: Login): void {
  checkText(subject, "id", id ?? "");
  checkText(subject, "user", user ?? "");
  checkField(subject, "password", password ?? "");
  if (password && (user ?? undefined) === undefined)
    throw new TypeError(`${subject}: MQTT has no password without a user. Give user, which may be "".`);
  if (!(clean ?? true) && !id)
    throw new TypeError(`${subject}: the broker keeps a session under its id. Give id with clean: false.`);
  if (!will) return;
  checkOptions(subject, will, "topic message QoS retain");
  checkTopic(subject, "the will's topic", will.topic);
  checkField(subject, "the will's message", will.message);
  checkInteger(subject, "the will's QoS", will.QoS ?? 0, 0, 2);
}

/** The value may be a secret, so no error shows it. */
function checkField(subject: string, name: string, value: Payload, most = MAX_FIELD_BYTES): Uint8Array {
  const bytes = typeof value === "string" || value?.byteLength >= 0 ? bytesOf(subject, name, value) : undefined;
  if (bytes && bytes.length <= most) return bytes;
  throw new TypeError(`${subject}: ${name} must be a string or a buffer, of at most ${most} bytes.`);
}

function checkText(subject: string, name: string, value: string | ArrayBuffer, most?: number): void {
  const bytes = checkField(subject, name, value, most);
  const text = typeof value === "string" && bytes.length === value.length ? value : strictTextOf(bytes);
  if (text === undefined || text.includes("\0") || (typeof value === "string" && text !== value))
    throw new TypeError(`${subject}: ${name} must be well-formed text, without U+0000.`);
}

function checkName(subject: string, name: string, topic: string): void {
  if (typeof topic !== "string" || !topic) refuse(subject, name, `1 to ${MAX_TOPIC_BYTES} bytes`, topic);
  checkText(subject, name, topic, MAX_TOPIC_BYTES);
}

function checkTopic(subject: string, name: string, topic: string): void {
  checkName(subject, name, topic);
  if (topic.includes("+") || topic.includes("#")) refuse(subject, name, "free of + and #", topic);
}

function checkFilter(subject: string, filter: string): void {
  checkName(subject, "the topic", filter);
  const levels = filter.split("/");
  const isSound = (level: string, index: number): boolean =>
    level === "#" ? index === levels.length - 1 : level === "+" || !(level.includes("+") || level.includes("#"));
  if (!levels.every(isSound)) refuse(subject, "the topic", "a filter whose + and last # are whole levels", filter);
}
