/** The wire format of MQTT 3.1.1, for the client and the broker. */

export const TYPES = {
  CONNECT: 1,
  CONNACK: 2,
  PUBLISH: 3,
  PUBACK: 4,
  PUBREC: 5,
  PUBREL: 6,
  PUBCOMP: 7,
  SUBSCRIBE: 8,
  SUBACK: 9,
  UNSUBSCRIBE: 10,
  UNSUBACK: 11,
  PINGREQ: 12,
  PINGRESP: 13,
  DISCONNECT: 14,
} as const;

export const CONNECT_FLAGS = { clean: 2, will: 4, willRetain: 0x20, password: 0x40, user: 0x80 } as const;
export const WILL_QOS_SHIFT = 3;

export const word = (value: number): Uint8Array => Uint8Array.of(value >> 8, value);

/** Text or bytes, after their length. */
export function field(value: string | Uint8Array): Uint8Array {
  const bytes = typeof value === "string" ? Buffer.from(value) : value;
  return Buffer.concat([word(bytes.length), bytes]);
}

export function publishFlags(QoS: number, retain: unknown, isDuplicate: unknown): number {
  return (isDuplicate ? 8 : 0) | ((QoS & 3) << 1) | (retain ? 1 : 0);
}

/** `toFollow` counts bytes of the packet that the caller will send later. */
export function packet(type: number, parts: readonly Uint8Array[], flags = fixedFlags(type), toFollow = 0): Buffer {
  const head = [(type << 4) | flags];
  let length = parts.reduce((sum, part) => sum + part.length, toFollow);
  do head.push((length & 0x7f) | (length > 0x7f ? 0x80 : 0));
  while ((length >>= 7) > 0);
  return Buffer.concat([Uint8Array.from(head), ...parts]);
}

function fixedFlags(type: number): number {
  return type === TYPES.PUBREL || type === TYPES.SUBSCRIBE || type === TYPES.UNSUBSCRIBE ? 2 : 0;
}

export interface Head {
  readonly type: number;
  readonly flags: number;
  /** Where the rest of the packet starts and ends. */
  readonly start: number;
  readonly end: number;
}

/** Undefined until `bytes` has the whole of a fixed header. */
export function readHead(bytes: ArrayLike<number>): Head | "malformed" | undefined {
  let length = 0;
  for (let index = 1; index < bytes.length; index++) {
    length += (bytes[index] & 0x7f) * 128 ** (index - 1);
    const start = index + 1;
    if (bytes[index] < 0x80) return { type: bytes[0] >> 4, flags: bytes[0] & 15, start, end: start + length };
    if (index === 4) return "malformed";
  }
  return undefined;
}

export class MalformedPacket extends Error {}

/** Reads what follows a fixed header. */
export class Fields {
  constructor(private rest: Buffer) {}

  get isEmpty(): boolean {
    return this.rest.length === 0;
  }

  byte(): number {
    return this.take(1)[0];
  }

  word(): number {
    return this.take(2).readUInt16BE();
  }

  bytes(): Buffer {
    return this.take(this.word());
  }

  text(): string {
    return this.bytes().toString();
  }

  take(count = this.rest.length): Buffer {
    if (count > this.rest.length) throw new MalformedPacket("a packet that is shorter than its fields");
    const taken = this.rest.subarray(0, count);
    this.rest = this.rest.subarray(count);
    return taken;
  }
}

/** Whether a subscription's filter covers a topic. */
export function matches(filter: string, topic: string): boolean {
  if (topic.startsWith("$") && /^[+#]/.test(filter)) return false;
  const wanted = filter.split("/");
  const levels = topic.split("/");
  for (const [index, level] of wanted.entries()) {
    if (level === "#") return true;
    if (index >= levels.length || (level !== "+" && level !== levels[index])) return false;
  }
  return wanted.length === levels.length;
}

export function isFilter(filter: string): boolean {
  return filter !== "" && /^((\+|[^+#/]*)\/)*(\+|#|[^+#/]*)$/.test(filter);
}

export function isTopic(topic: unknown): boolean {
  return typeof topic === "string" && /^[^+#]+$/.test(topic);
}
