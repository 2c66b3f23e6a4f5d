/** The packets of MQTT 3.1.1 that a client sends and gets. Reading goes on from wherever the bytes ran out. */
import { bytesOf, type Payload } from "../bytes/payload.js";
import { strictTextOf } from "../bytes/utf8.js";
import { NetworkError } from "./network-error.js";
import type { Transport } from "./transport.js";

/** @internal All that the codec and the session know of a connection. */
export type Wire = Pick<Transport, "readable" | "read" | "write" | "isDrained">;

export type QoS = 0 | 1 | 2;

// Each packet's first byte.
export const CONNECT = 0x10;
export const CONNACK = 0x20;
export const PUBLISH = 0x30;
export const PUBACK = 0x40;
export const PUBREC = 0x50;
export const PUBREL = 0x62;
export const PUBCOMP = 0x70;
export const SUBSCRIBE = 0x82;
export const SUBACK = 0x90;
export const UNSUBSCRIBE = 0xa2;
export const UNSUBACK = 0xb0;
export const PINGREQ = 0xc0;
export const PINGRESP = 0xd0;
export const DISCONNECT = 0xe0;

// The flags of a PUBLISH, which has its QoS between them.
export const RETAIN = 1;
export const DUP = 8;

export const MAX_TOPIC_BYTES = 1024;
/** The most that a packet's length can say, less the longest topic, its length and an id. */
export const MAX_PAYLOAD_BYTES = 0xfffffff - MAX_TOPIC_BYTES - 4;
/** A payload up to this long is copied into its packet's head, which is cheaper than a second write. */
export const SHORT_PAYLOAD = 128;

export interface Login {
  /** The client's name at the broker. Needed with `clean: false`. */
  id?: string | ArrayBuffer;
  user?: string | ArrayBuffer;
  password?: Payload;
  /** False has the broker keep the subscriptions, and their messages, between connections. Default true. */
  clean?: boolean;
  /** What the broker publishes if the connection ends without `disconnect`. */
  will?: { topic: string; message: Payload; QoS?: QoS; retain?: boolean };
}

const fieldOf = (value: Payload): Uint8Array => bytesOf("MQTT", "a field", value);

/** A packet of `length` bytes after its fixed header, less the last `apart`. */
function begin(first: number, length: number, apart: number): Uint8Array {
  const bytes = new Uint8Array(length - apart + (length < 0x80 ? 2 : length < 0x4000 ? 3 : length < 0x200000 ? 4 : 5));
  bytes[0] = first;
  let at = 1;
  for (; length > 0x7f; length >>= 7) bytes[at++] = length | 0x80;
  bytes[at] = length;
  return bytes;
}

/** This and the next return where they ended. */
function putWord(bytes: Uint8Array, at: number, word: number): number {
  bytes[at] = word >> 8;
  bytes[at + 1] = word;
  return at + 2;
}

function putField(bytes: Uint8Array, at: number, field: Uint8Array): number {
  bytes.set(field, putWord(bytes, at, field.length));
  return at + 2 + field.length;
}

export function encodeConnect({ id, user, password, clean, will }: Login, keepAliveSeconds: number): Uint8Array {
  let flags = (clean ?? true) ? 2 : 0;
  const fields = [fieldOf(id ?? "")];
  if (will) {
    flags |= 4 | ((will.QoS ?? 0) << 3) | (will.retain ? 0x20 : 0);
    fields.push(fieldOf(will.topic), fieldOf(will.message));
  }
  // Only a password makes an empty name count.
  if (user || password) {
    flags |= 0x80;
    fields.push(fieldOf(user!));
  }
  if (password) {
    flags |= 0x40;
    fields.push(fieldOf(password));
  }
  let length = 10;
  for (let index = 0; index < fields.length; index++) length += 2 + fields[index].length;
  const bytes = begin(CONNECT, length, 0);
  let at = putField(bytes, bytes.length - length, fieldOf("MQTT"));
  at = putWord(bytes, putWord(bytes, at, 0x400 | flags), keepAliveSeconds);
  for (let index = 0; index < fields.length; index++) at = putField(bytes, at, fields[index]);
  return bytes;
}

/** All of the packet but a payload longer than `SHORT_PAYLOAD`. `id` is 0 at QoS 0. */
export function encodePublish(flags: number, topic: string, id: number, payload: Uint8Array): Uint8Array {
  const name = fieldOf(topic);
  const length = name.length + (id ? 4 : 2) + payload.length;
  const apart = payload.length > SHORT_PAYLOAD ? payload.length : 0;
  const bytes = begin(PUBLISH | flags, length, apart);
  let at = putField(bytes, bytes.length + apart - length, name);
  if (id) at = putWord(bytes, at, id);
  if (!apart) bytes.set(payload, at);
  return bytes;
}

/** A SUBSCRIBE or an UNSUBSCRIBE, of one filter. */
export function encodeFilter(first: number, filter: string, id: number, QoS: number): Uint8Array {
  const name = fieldOf(filter);
  const length = name.length + (first === SUBSCRIBE ? 5 : 4);
  const bytes = begin(first, length, 0);
  const at = putField(bytes, putWord(bytes, bytes.length - length, id), name);
  if (first === SUBSCRIBE) bytes[at] = QoS;
  return bytes;
}

/** @inline A packet that has at most an id, as one number. */
export function signal(first: number, id: number): number {
  return (first << 16) | id;
}

export function encodeSignal(packet: number): Uint8Array {
  const id = packet & 0xffff;
  const bytes = begin(packet >> 16, id ? 2 : 0, 0);
  if (id) putWord(bytes, 2, id);
  return bytes;
}

export function violation(what: string): NetworkError {
  return new NetworkError("protocol", `the broker sent ${what}`);
}

// What a reader is to read next.
const START = 0;
const LENGTH = 1;
const WORD = 2;
const CODE = 3;
const TOPIC = 4;
const ID = 5;
const PAYLOAD = 6;

/** How much of what is not wanted is read at once. */
const SKIPPED_AT_ONCE = 256;

/** @internal It holds no more than one topic and one payload, and throws a `NetworkError` at what is malformed. */
export class PacketReader {
  first = 0;
  /** Of a CONNACK, its flags and its code. */
  id = 0;
  /** How many bytes follow the head. While that is being read, how many are left of the packet. */
  length = 0;
  /** Of a PUBLISH. Empty if it is longer than the limit. */
  topic = "";
  /** The part that is being read, unless it is skipped. */
  bytes: Uint8Array | undefined;
  private step = START;
  /** How long that part is, and how much of it has come. */
  private wanted = 0;
  private filled = 0;
  private readonly pair = new Uint8Array(2);

  constructor(private readonly maxTopicBytes: number) {}

  /** Of a SUBACK. */
  get isRefusal(): boolean {
    return this.pair[1] === 0x80;
  }

  /** Whether it now has all of a packet but a PUBLISH's payload. It keeps that packet until `reset`. */
  readHead(wire: Wire): boolean {
    const { pair } = this;
    if (this.step === START) {
      if (!this.fill(wire, pair, 2)) return false;
      this.first = pair[0];
      this.length = pair[1] & 0x7f;
      this.id = this.wanted = 0;
      if (pair[1] > 0x7f) this.step = LENGTH;
      else this.checkHeader();
    }
    while (this.step === LENGTH) {
      if (!this.readByte(wire)) return false;
      this.length |= (pair[1] & 0x7f) << (this.wanted += 7);
      if (pair[1] < 0x80) this.checkHeader();
      else if (this.wanted === 21) throw violation("a length of over four bytes");
    }
    if (this.step === WORD) {
      if (!this.fill(wire, pair, 2)) return false;
      this.takeWord((pair[0] << 8) | pair[1]);
    }
    if (this.step === CODE) {
      if (!this.readByte(wire)) return false;
      if (pair[1] > 2 && !this.isRefusal) throw violation("a malformed SUBACK");
      this.step = PAYLOAD;
    }
    if (this.step === TOPIC) {
      if (!this.fill(wire, this.bytes, this.wanted)) return false;
      this.topic = this.bytes ? topicOf(this.bytes) : "";
      this.bytes = undefined;
      this.step = this.first & 6 ? ID : PAYLOAD;
    }
    if (this.step === ID) {
      if (!this.fill(wire, pair, 2)) return false;
      this.id = (pair[0] << 8) | pair[1];
      if (!this.id) throw violation("a message with an id of 0");
      this.step = PAYLOAD;
    }
    return true;
  }

  /** Whether it now has all of the payload, in `bytes` if it is to be kept. */
  readPayload(wire: Wire, isKept: boolean): boolean {
    if (isKept) this.bytes ??= new Uint8Array(this.length);
    return this.fill(wire, this.bytes, this.length);
  }

  /** Goes on to the start of a packet. */
  reset(): void {
    this.step = START;
    this.filled = 0;
    this.bytes = undefined;
  }

  private checkHeader(): void {
    const { first, length } = this;
    if (first >> 4 === PUBLISH >> 4 ? (first & 6) === 6 || length < 2 : length !== lengthOf(first))
      throw violation("a packet that is malformed, or not MQTT's");
    this.step = length ? WORD : PAYLOAD;
  }

  private takeWord(word: number): void {
    const { first } = this;
    if (first >> 4 !== PUBLISH >> 4) {
      if (!word && first !== CONNACK) throw violation("an id of 0");
      this.id = word;
      this.step = first === SUBACK ? CODE : PAYLOAD;
      return;
    }
    this.length -= word + (first & 6 ? 4 : 2);
    if (!word || this.length < 0) throw violation("a message with no topic, or shorter than its topic");
    this.wanted = word;
    if (word <= this.maxTopicBytes) this.bytes = new Uint8Array(word);
    this.step = TOPIC;
  }

  /** Into the second of the pair. */
  private readByte(wire: Wire): boolean {
    this.filled = 1;
    return this.fill(wire, this.pair, 2);
  }

  /** Whether `count` bytes have now come. Without `into`, they are skipped. */
  private fill(wire: Wire, into: Uint8Array | undefined, count: number): boolean {
    let { filled } = this;
    let waste: Uint8Array | undefined;
    while (filled < count && wire.readable) {
      let space = into ?? (waste ??= new Uint8Array(SKIPPED_AT_ONCE));
      if (into && filled) space = into.subarray(filled);
      else if (count - filled < space.length) space = space.subarray(0, count - filled);
      const got = wire.read(space);
      if (!got) break;
      filled += got;
    }
    this.filled = filled < count ? filled : 0;
    return filled === count;
  }
}

/** -1 for what no broker may send. */
function lengthOf(first: number): number {
  switch (first) {
    case PUBACK:
    case PUBREC:
    case PUBREL:
    case PUBCOMP:
    case CONNACK:
    case UNSUBACK:
      return 2;
    case SUBACK:
      return 3;
    default:
      return first === PINGRESP ? 0 : -1;
  }
}

function topicOf(bytes: Uint8Array): string {
  const topic = strictTextOf(bytes);
  if (topic === undefined || topic.includes("\0")) throw violation("a topic that is not text");
  return topic;
}
