/** Moddable's MQTT client, with calls that wait. */
import { bytesOf, type Payload } from "../bytes/payload.js";
import { checkInteger, checkOptions, refuse } from "../core/checks.js";
import type { Op, Timeout, Wait } from "../core/op.js";
import { Call } from "../core/waker.js";
import { Exchange } from "../io/exchange.js";
import { checkClientOptions, type ClientOptions, OpenClient } from "./client.js";
import { Inbox, type MqttMessage, type Part, type Source } from "./mqtt-inbox.js";

export interface MqttOptions extends ClientOptions {
  id?: string;
  user?: string;
  password?: string;
  /** False has the broker keep the subscriptions, and their messages, between connections. Default true. */
  clean?: boolean;
  /** In ms. Without it, nothing notices a dead connection while the firmware only receives. */
  keepAlive?: number;
  will?: { topic: string; message: string | ArrayBuffer; QoS?: 0 | 1 | 2; retain?: boolean };
  /** How many messages can wait for `receive`. Default 4. */
  inbox?: number;
  /** The longest payload to accept, in bytes. Default 1024. */
  maxBytes?: number;
}

export interface PublishOptions {
  /** Default 0. */
  QoS?: 0 | 1 | 2;
  retain?: boolean;
}

interface Client extends Source {
  /** Returns the room that is left. */
  write(payload: Uint8Array, packet?: Packet): number;
  close(): void;
}

/** The options of the client's `write`. */
interface Packet extends PublishOptions {
  operation: number;
  id?: number;
  topic?: string;
  byteLength?: number;
  items?: object[];
}

interface Control {
  operation: number;
  id?: number;
  payload?: number[];
}

// MQTT's types of packet.
const CONNECT = 1;
const CONNACK = 2;
const PUBLISH = 3;
const PUBREC = 5;
const PUBREL = 6;
const SUBSCRIBE = 8;
const UNSUBSCRIBE = 10;
const DISCONNECT = 14;

const SUBSCRIPTION_REFUSED = 0x80;
const MAX_TOPIC_BYTES = 1024;
/** Room that a write leaves: for the packet's own head, and for TLS, which may add more than the client allows for. */
const RESERVE = 80;

export class MqttConnection {
  /** @internal */
  readonly options: MqttOptions;
  /** The calls under way, in their order. Only the first that is unwritten is being written. */
  private readonly requests: Request[] = [];
  private readonly inbox: Inbox;
  private open: OpenClient<Client> | undefined;
  private isAccepted = false;
  private room = 0;
  /** The room when the broker's TCP has acknowledged every byte. */
  private mostRoom = 0;
  private lastId = 0;

  /** Opens nothing until `connect`. */
  constructor(options: MqttOptions) {
    const subject = "new MqttConnection()";
    checkOptions(subject, options, "io dns socket host port id user password clean keepAlive will inbox maxBytes");
    checkClientOptions(subject, options, "mqtt");
    const { host, keepAlive = 0, inbox = 4, maxBytes = 1024 } = options;
    checkInteger(subject, "keepAlive", keepAlive, 0, 65_535_000);
    checkInteger(subject, "inbox", inbox, 1, 65535);
    checkInteger(subject, "maxBytes", maxBytes, 0, 0x7fffffff);
    this.options = options;
    this.inbox = new Inbox(host, inbox, maxBytes);
  }

  /**
   * Waits until the broker has accepted the connection, which it may have already. Like every call here but `receive`,
   * it throws if the connection fails, and closes it on a timeout or a deletion.
   */
  connect(): Op<undefined>;
  connect(timeout: number | undefined): Op<undefined | Timeout>;
  connect(timeout?: number): Op<unknown> {
    return new Request(this, "connect to", { operation: CONNECT }).call(timeout);
  }

  /** Waits until the socket has the message, or with a `QoS` of 1 or 2 until the broker has. */
  publish(topic: string, payload: Payload, options?: PublishOptions): Op<undefined>;
  publish(topic: string, payload: Payload, options: PublishOptions, timeout?: number): Op<undefined | Timeout>;
  publish(topic: string, payload: Payload, options: PublishOptions = {}, timeout?: number): Op<unknown> {
    const subject = "publish()";
    const topicBytes = checkTopic(subject, topic, options, "QoS retain");
    if (topic.includes("+") || topic.includes("#")) refuse(subject, "the topic", "free of + and #", topic);
    const bytes = bytesOf(subject, "the payload", payload);
    const packet = { ...options, operation: PUBLISH, topic, byteLength: bytes.length };
    return new Request(this, `publish "${topic}" to`, packet, topicBytes, bytes).call(timeout);
  }

  /** Waits for the broker to agree, and throws if it does not. */
  subscribe(topic: string, options?: Pick<PublishOptions, "QoS">): Op<undefined>;
  subscribe(topic: string, options: Pick<PublishOptions, "QoS">, timeout?: number): Op<undefined | Timeout>;
  subscribe(topic: string, options: Pick<PublishOptions, "QoS"> = {}, timeout?: number): Op<unknown> {
    const topicBytes = checkTopic("subscribe()", topic, options, "QoS");
    const packet = { operation: SUBSCRIBE, items: [{ topic, QoS: options.QoS }] };
    return new Request(this, `subscribe to "${topic}" at`, packet, topicBytes).call(timeout);
  }

  unsubscribe(topic: string): Op<undefined>;
  unsubscribe(topic: string, timeout: number | undefined): Op<undefined | Timeout>;
  unsubscribe(topic: string, timeout?: number): Op<unknown> {
    const topicBytes = checkTopic("unsubscribe()", topic, {}, "");
    const packet = { operation: UNSUBSCRIBE, items: [{ topic }] };
    return new Request(this, `unsubscribe from "${topic}" at`, packet, topicBytes).call(timeout);
  }

  /**
   * Waits for a message. A task that times out or is deleted has taken none, and the connection stays open. Throws if
   * none is left and there is no connection.
   */
  receive(): Wait<MqttMessage>;
  receive(timeout: number | undefined): Wait<MqttMessage | Timeout>;
  receive(timeout?: number): Wait<unknown> {
    return new Call(this.inbox, timeout);
  }

  /** Takes leave of the broker, so that it discards the will, waits until all has been sent, and closes. */
  disconnect(): Op<undefined>;
  disconnect(timeout: number | undefined): Op<undefined | Timeout>;
  disconnect(timeout?: number): Op<unknown> {
    return new Request(this, "disconnect from", { operation: DISCONNECT }).call(timeout);
  }

  /**
   * Frees the socket at once, so the broker publishes the will. Calls that wait throw. `connect` starts afresh.
   * @readies
   */
  close(): void {
    const { open } = this;
    this.fail("the connection was closed");
    open?.close();
  }

  get isConnected(): boolean {
    return this.isAccepted;
  }

  /** @internal */
  begin(request: Request): void {
    this.requests.push(request);
    const { packet } = request;
    if (packet.operation === CONNECT) {
      if (this.isAccepted) request.settle(undefined);
      else this.open ??= this.openClient();
    } else if (this.open) {
      packet.id = this.lastId = (this.lastId % 65535) + 1;
      this.flush();
    } else {
      request.abandon("it is not connected. Call connect()");
    }
  }

  /** @internal A request that was cut short may be half written, and says that the broker is not answering. */
  end(request: Request): void {
    this.requests.splice(this.requests.indexOf(request), 1);
    if (!request.isSettled || (request.packet.operation === DISCONNECT && !request.wasAbandoned)) this.close();
  }

  private openClient(): OpenClient<Client> {
    this.room = this.mostRoom = 0;
    const open = new OpenClient<Client>(this.options, {
      onReadable: (count: number, part: Part) => this.inbox.offer(count, part),
      onWritable: (room: number) => {
        this.room = room;
        this.mostRoom = Math.max(this.mostRoom, room);
        this.flush();
      },
      onControl: (control: Control) => this.answered(control),
      // The client closes itself after this, and its look-up is over.
      onError: () =>
        this.fail(this.isAccepted ? "the connection was lost" : "it is unknown, out of reach, or refused the login"),
    });
    this.inbox.open(open.client);
    return open;
  }

  private flush(): void {
    if (!this.isAccepted) return;
    const isDrained = this.room === this.mostRoom;
    for (const request of this.requests) {
      if (request.isSettled) continue;
      const { operation, QoS } = request.packet;
      if (request.unsent) {
        if (!this.write(request)) return;
        if (operation === PUBLISH && !QoS) request.settle(undefined);
      } else if (operation === DISCONNECT && isDrained) {
        request.settle(undefined);
      }
    }
  }

  /** Whether all of it has now been written. */
  private write(request: Request): boolean {
    const room = this.room - RESERVE - (request.isBegun ? 0 : request.topicBytes);
    if (room <= 0) return false;
    const unsent = request.unsent!;
    const { client } = this.open!;
    const part = unsent.subarray(0, room);
    this.room = request.isBegun ? client.write(part) : client.write(part, request.packet);
    request.isBegun = true;
    request.unsent = part.length < unsent.length ? unsent.subarray(room) : undefined;
    return !request.unsent;
  }

  private answered({ operation, id, payload }: Control): void {
    if (operation === CONNACK) this.isAccepted = true;
    // The client answers these itself.
    else if (id === undefined || operation === PUBREC || operation === PUBREL) return;
    for (const request of this.requests) {
      if (request.packet.id !== id) continue;
      if (payload?.[0] === SUBSCRIPTION_REFUSED) request.abandon("the broker refused");
      else request.settle(undefined);
    }
  }

  private fail(reason: string): void {
    this.inbox.close();
    this.open = undefined;
    this.isAccepted = false;
    for (const request of this.requests) request.abandon(reason);
  }
}

/** Returns the topic's length in bytes. */
function checkTopic(subject: string, topic: string, options: PublishOptions, names: string): number {
  checkOptions(subject, options, names);
  checkInteger(subject, "QoS", options.QoS ?? 0, 0, 2);
  const length = typeof topic === "string" ? bytesOf(subject, "the topic", topic).length : 0;
  if (length === 0 || length > MAX_TOPIC_BYTES) refuse(subject, "the topic", `1 to ${MAX_TOPIC_BYTES} bytes`, topic);
  return length;
}

class Request extends Exchange<undefined> {
  isBegun = false;
  wasAbandoned = false;

  constructor(
    private readonly connection: MqttConnection,
    private readonly action: string,
    readonly packet: Packet,
    readonly topicBytes = 0,
    public unsent: Uint8Array | undefined = new Uint8Array(0),
  ) {
    super();
  }

  describeWait(): string {
    return `${this.action} the broker ${this.connection.options.host}`;
  }

  /** To be without a connection is what `disconnect` asks for. */
  abandon(reason: string): void {
    this.wasAbandoned = true;
    if (this.isSettled) return;
    const isGoal = this.packet.operation === DISCONNECT;
    this.settle(isGoal ? undefined : new Error(`Cannot ${this.describeWait()}: ${reason}.`));
  }

  protected begin(): void {
    this.connection.begin(this);
  }

  protected end(): void {
    this.connection.end(this);
  }
}
