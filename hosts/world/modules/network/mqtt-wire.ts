/** MQTT 3.1.1 as the SDK's client writes it: in parts, and with no check of what a packet may hold. */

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
