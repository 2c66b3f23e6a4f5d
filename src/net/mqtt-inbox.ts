/** The messages that wait for a task. When it is full, the rest wait in the socket, so none is dropped. */
import { textOf } from "../bytes/payload.js";
import { SWITCH } from "../core/op.js";
import { Waitable } from "../core/waker.js";

export class MqttMessage {
  /** @internal */
  constructor(
    readonly topic: string,
    readonly payload: Uint8Array,
  ) {}

  /** The payload, as UTF-8. */
  get text(): string {
    return textOf(this.payload);
  }
}

/** @internal What the client says of a part of a message. Only the first part has the topic and the length. */
export interface Part {
  readonly topic?: string;
  readonly byteLength?: number;
}

/** @internal */
export interface Source {
  read(into: Uint8Array): unknown;
}

/** How much of an overlong message is read at once, to be thrown away. */
const SKIPPED_AT_ONCE = 128;

/** @internal */
export class Inbox extends Waitable {
  /** An error stands in the place of an overlong message. */
  private readonly messages: (MqttMessage | Error)[] = [];
  private source: Source | undefined;
  private topic = "";
  private byteLength = 0;
  private payload: Uint8Array | undefined;
  private received = 0;
  /** The bytes that the client has offered. It parses nothing more until they are read. */
  private offered = 0;

  constructor(
    private readonly host: string,
    private readonly length: number,
    private readonly maxBytes: number,
  ) {
    super();
  }

  open(source: Source): void {
    this.source = source;
  }

  /** The client has acknowledged the message that it offers, so that one is kept even if the inbox is full. */
  close(): void {
    if (this.offered) this.take();
    this.source = this.payload = undefined;
    this.wakeEach(() => true);
  }

  offer(count: number, { topic, byteLength }: Part): void {
    if (topic !== undefined) {
      this.topic = topic;
      this.byteLength = byteLength!;
      this.received = 0;
    }
    this.offered = count;
    if (this.source && this.messages.length < this.length) this.take();
  }

  attempt(): unknown {
    const message = this.messages.shift();
    if (!message) {
      if (this.source) return SWITCH;
      throw new Error(`Cannot ${this.describeWait()}: it is not connected. Call connect().`);
    }
    if (this.offered) this.take();
    if (this.messages.length > 0) this.passOn();
    if (message instanceof Error) throw message;
    return message;
  }

  available(): boolean {
    return this.messages.length > 0 || !this.source;
  }

  override isExternal(): boolean {
    return true;
  }

  describeWait(): string {
    return `receive from the broker ${this.host}`;
  }

  private take(): void {
    const { source, topic, byteLength, offered } = this;
    const fits = byteLength <= this.maxBytes;
    const payload = (this.payload ??= new Uint8Array(fits ? byteLength : SKIPPED_AT_ONCE));
    this.offered = 0;
    if (!source) return;
    if (fits) source.read(payload.subarray(this.received, this.received + offered));
    else for (let left = offered; left > 0; left -= SKIPPED_AT_ONCE) source.read(payload.subarray(0, left));
    this.received += offered;
    if (this.received < byteLength) return;
    this.payload = undefined;
    this.messages.push(
      fits
        ? new MqttMessage(topic, payload)
        : new RangeError(`A message of ${byteLength} bytes on "${topic}" was skipped. Raise maxBytes.`),
    );
    this.passOn();
  }
}
