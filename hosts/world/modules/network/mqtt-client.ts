/** "embedded:network/mqtt/client" */
import type { SimulatedDevices } from "../../devices/devices.js";
import { requireDevices } from "../../devices/current.js";
import { type ByteBuffer, bytesOf, type IOOptions } from "../handle.js";
import Timer from "../timer.js";
import { TYPES } from "./mqtt-wire.js";
import { type ClientOptions, lookUp, readByte, readUpTo } from "./client.js";
import { type Control, type MessageHead, MqttReader } from "./mqtt-reader.js";
import { connectPacket, type LoginOptions, packetOf, type WriteOptions } from "./mqtt-writer.js";
import type { Socket } from "./socket.js";

interface MqttOptions extends ClientOptions, LoginOptions, IOOptions {
  keepAlive?: number;
  keepalive?: number;
  onReadable?: (this: MQTTClient, count: number, part: object) => void;
  onWritable?: (this: MQTTClient, room: number) => void;
  onControl?: (this: MQTTClient, control: Control) => void;
  onError?: (this: MQTTClient) => void;
}

/** The client offers the firmware this much less room than the socket has. */
const OVERHEAD = 8;
const CONNECT_TIMEOUT = 30_000;
const LONGEST_ANSWER = 4;

export default class MQTTClient {
  readonly #devices: SimulatedDevices = requireDevices("new MQTTClient()");
  readonly #options: MqttOptions;
  readonly #reader = new MqttReader();
  /** The client's own packets that wait for room. */
  readonly #answers: WriteOptions[] = [];
  readonly #timers = new Map<"connecting" | "answering" | "reading" | "pinging", object>();
  #socket: Socket | undefined;
  #state: "connecting" | "logging in" | "connected" | "closed" = "connecting";
  #lastId = 1;
  #room = 0;
  /** The bytes of a payload that the firmware has yet to write. */
  #toFollow = 0;
  #readable = 0;
  /** The message that is arriving, how much of it has not been offered, and how much is offered and unread. */
  #message: MessageHead | undefined;
  #unoffered = 0;
  #offered = 0;
  #isParsing = false;
  #hasSaidGoodbye = false;
  #pingedAt = 0;
  #answeredAt = 0;

  constructor(options: MqttOptions) {
    this.format = options.format ?? "buffer";
    if (options.target !== undefined) Object.assign(this, { target: options.target });
    this.#options = { ...options };
    lookUp(options, (open) => {
      if (this.#state === "closed") {
        this.#devices.trace("mqttClient error: unknown\n");
        throw new TypeError(
          "An MQTT client was closed during its name look-up, and the SDK's throws when that ends. " +
            "Close its resolver too, or use MqttConnection.",
        );
      }
      try {
        this.#socket = open?.({
          port: options.port ?? 1883,
          onReadable: (count) => {
            this.#readable = count;
            this.#parse();
          },
          onWritable: (room) => {
            this.#room = room;
            if (this.#state === "connecting") this.#logIn();
            else this.#offerRoom();
          },
          onError: () => this.#fail(),
        });
      } catch {
        // As a name that is not found.
      }
      if (this.#socket)
        this.#timers.set(
          "connecting",
          Timer.set(() => this.#fail(), CONNECT_TIMEOUT),
        );
      else this.#fail();
    });
  }

  /** Without options, it goes on with a payload. Returns the room that is left. */
  write(data: ByteBuffer | null, options?: WriteOptions): number {
    if (this.#state !== "connected") throw new Error("The MQTT client is not connected. Wait for onWritable.");
    if (this.#toFollow > 0) {
      const bytes = bytesOf(data!);
      if (options || bytes.length > this.#toFollow) {
        throw new Error(`The last message lacks ${this.#toFollow} bytes. Write those first, without options.`);
      }
      this.#room = this.#socket!.write(bytes);
      this.#toFollow -= bytes.length;
    } else {
      if (!options) throw new TypeError("The MQTT client's write() needs options, with a topic or an operation.");
      const { bytes, toFollow } = packetOf(data, options, options.id ?? ++this.#lastId);
      if (bytes.length > this.#room)
        throw new Error(`overflow: there is room for ${this.#room} bytes, not ${bytes.length}.`);
      if (options.operation === TYPES.PINGREQ) this.#pingedAt = this.#devices.timers.ticks;
      if (options.operation === TYPES.DISCONNECT) this.#hasSaidGoodbye = true;
      this.#room = this.#socket!.write(bytes);
      this.#toFollow = toFollow;
    }
    return Math.max(0, this.#room - OVERHEAD);
  }

  read(into?: number | ByteBuffer): ArrayBuffer | number | undefined {
    if (this.#offered === 0) return undefined;
    const [count, result] = readUpTo(this.#socket!, into, this.#offered);
    this.#readable -= count;
    this.#offered -= count;
    if (this.#offered === 0 && !this.#isParsing) this.#soon("reading", () => this.#parse());
    return result;
  }

  close(): void {
    this.#timers.forEach((timer) => Timer.clear(timer));
    this.#socket?.close();
    this.#socket = undefined;
    this.#state = "closed";
    this.#room = this.#readable = this.#offered = 0;
  }

  get format(): string {
    return "buffer";
  }

  set format(format: string) {
    if (format !== "buffer") throw new RangeError(`invalid format: the MQTT client has buffer, not ${format}.`);
  }

  #logIn(): void {
    const { keepAlive, keepalive } = this.#options;
    const seconds = Math.ceil((keepAlive ?? keepalive ?? 0) / 1000);
    Timer.clear(this.#timers.get("connecting"));
    this.#room = this.#socket!.write(connectPacket(this.#options, seconds));
    this.#state = "logging in";
    this.#pingedAt = this.#answeredAt = this.#devices.timers.ticks;
    if (seconds)
      this.#timers.set(
        "pinging",
        Timer.repeat(() => this.#keepAlive(seconds * 1000), seconds * 250),
      );
  }

  /** Only pings count: other traffic neither puts one off nor answers one. */
  #keepAlive(interval: number): void {
    const now = this.#devices.timers.ticks;
    if (now - this.#answeredAt >= 1.5 * interval) return this.#fail("time out");
    if (now - this.#pingedAt < 0.75 * interval - 500) return;
    if (this.#answers.some(({ operation }) => operation === TYPES.PINGREQ)) this.#fail("time out");
    else this.#answer(TYPES.PINGREQ);
  }

  #answer(operation: number, id?: number): void {
    this.#answers.push({ operation, id });
    this.#soon("answering", () => this.#offerRoom());
  }

  #offerRoom(): void {
    if (this.#state !== "connected") return;
    while (this.#toFollow === 0 && this.#answers.length > 0) {
      if (this.#room < LONGEST_ANSWER) return;
      this.write(null, this.#answers.shift());
    }
    if (this.#room > OVERHEAD) this.#options.onWritable?.call(this, this.#room - OVERHEAD);
  }

  /** Stops at a payload that the firmware leaves unread. */
  #parse(): void {
    this.#isParsing = true;
    while (this.#readable > 0 && this.#offered === 0) {
      if (this.#message?.byteLength === 0) break;
      if (this.#message) {
        this.#offerPayload(this.#message);
        continue;
      }
      this.#readable--;
      const parsed = this.#reader.take(readByte(this.#socket!));
      if (typeof parsed === "string") this.#fail(parsed);
      else if (parsed && "topic" in parsed) this.#startMessage(parsed);
      else if (parsed) this.#control(parsed);
    }
    this.#isParsing = false;
  }

  #startMessage(message: MessageHead): void {
    this.#message = message;
    this.#unoffered = message.byteLength;
    if (message.byteLength > 0) return;
    this.#devices.wiring.note(
      `The message on "${message.topic}" is empty, and SDK 8.2.3's MQTT client reads nothing after such a one. ` +
        "Publish at least a byte, and set keepAlive so that the client gives up.",
    );
  }

  #offerPayload({ topic, byteLength, QoS, id }: MessageHead): void {
    const first = this.#unoffered === byteLength && { topic, byteLength, QoS };
    this.#offered = Math.min(this.#unoffered, this.#readable);
    this.#unoffered -= this.#offered;
    const more = this.#unoffered > 0;
    if (!more) this.#message = undefined;
    if (!more && QoS) this.#answer(QoS === 1 ? TYPES.PUBACK : TYPES.PUBREC, id);
    this.#options.onReadable?.call(this, this.#offered, { ...first, more });
  }

  #control(control: Control): void {
    const { operation, id, returnCode } = control;
    if (returnCode) return this.#fail("connection rejected");
    if (operation === TYPES.CONNACK) this.#state = "connected";
    if (operation === TYPES.PINGRESP) this.#answeredAt = this.#devices.timers.ticks;
    if (operation === TYPES.PUBREC) this.#answer(TYPES.PUBREL, id);
    if (operation === TYPES.PUBREL) this.#answer(TYPES.PUBCOMP, id);
    this.#options.onControl?.call(this, control);
    if (operation === TYPES.CONNACK) this.#offerRoom();
  }

  /** The SDK's traces this line too, even when the broker closes because it was asked to. */
  #fail(reason = "unknown"): void {
    if (!this.#hasSaidGoodbye) this.#devices.trace(`mqttClient error: ${reason}\n`);
    this.#options.onError?.call(this);
    this.close();
    this.#devices.wiring.board.release(this);
  }

  #soon(name: "answering" | "reading", action: () => void): void {
    if (this.#timers.has(name)) return;
    const run = (): void => {
      this.#timers.delete(name);
      action();
    };
    this.#timers.set(name, Timer.set(run));
  }
}

Object.assign(MQTTClient, TYPES);
