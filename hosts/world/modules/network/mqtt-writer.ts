/** The packets that the MQTT client makes of the firmware's options. */
import { type ByteBuffer, bytesOf } from "../handle.js";
import { CONNECT_FLAGS, field, packet, publishFlags, TYPES, WILL_QOS_SHIFT, word } from "./mqtt-wire.js";

export interface LoginOptions {
  id?: string;
  user?: string;
  password?: string | ArrayBuffer;
  clean?: boolean;
  will?: { topic?: string; message?: string | ArrayBuffer; QoS?: number; retain?: boolean };
}

export interface WriteOptions {
  operation?: number;
  id?: number;
  topic?: string;
  QoS?: number;
  retain?: boolean;
  duplicate?: boolean;
  byteLength?: number;
  items?: readonly { topic: string; QoS?: number }[];
}

/** The SDK turns anything but an ArrayBuffer into text, a Uint8Array too. */
function fieldOf(value: unknown): Uint8Array[] {
  if (value === undefined) return [];
  const isBuffer = typeof value === "object" && value !== null && "byteLength" in value && !ArrayBuffer.isView(value);
  return [field(isBuffer ? bytesOf(value as ArrayBuffer) : String(value))];
}

export function connectPacket({ id, user, password, clean, will }: LoginOptions, keepAliveSeconds: number): Buffer {
  const flags =
    ((clean ?? true) ? CONNECT_FLAGS.clean : 0) |
    (user ? CONNECT_FLAGS.user : 0) |
    (password ? CONNECT_FLAGS.password : 0) |
    (will?.topic !== undefined && will.message !== undefined ? CONNECT_FLAGS.will : 0) |
    (will?.retain ? CONNECT_FLAGS.willRetain : 0) |
    (((will?.QoS ?? 0) & 3) << WILL_QOS_SHIFT);
  const fields = [id ?? "", will?.topic, will?.message, user || undefined, password || undefined].flatMap(fieldOf);
  return packet(TYPES.CONNECT, [field("MQTT"), Uint8Array.of(4, flags), word(keepAliveSeconds), ...fields]);
}

/** `toFollow` is the part of a message's payload that later writes must bring. */
export function packetOf(
  data: ByteBuffer | null,
  options: WriteOptions,
  id: number,
): { bytes: Buffer; toFollow: number } {
  const { operation = TYPES.PUBLISH, QoS = 0 } = options;
  if (operation !== TYPES.PUBLISH)
    return { bytes: packet(operation, controlParts(operation, options, id)), toFollow: 0 };
  const payload = bytesOf(data!);
  const toFollow = (options.byteLength ?? payload.length) - payload.length;
  if (toFollow < 0) throw new Error("invalid: the data is longer than byteLength.");
  const parts = [...fieldOf(options.topic), ...(QoS ? [word(id)] : []), payload];
  return { bytes: packet(operation, parts, publishFlags(QoS, options.retain, options.duplicate), toFollow), toFollow };
}

function controlParts(operation: number, { items }: WriteOptions, id: number): Uint8Array[] {
  switch (operation) {
    case TYPES.SUBSCRIBE:
      return [word(id), ...items!.flatMap(({ topic, QoS = 0 }) => [...fieldOf(topic), Uint8Array.of(QoS & 3)])];
    case TYPES.UNSUBSCRIBE:
      return [word(id), ...items!.flatMap(({ topic }) => fieldOf(topic))];
    case TYPES.PUBACK:
    case TYPES.PUBREC:
    case TYPES.PUBREL:
    case TYPES.PUBCOMP:
      return [word(id)];
    case TYPES.PINGREQ:
    case TYPES.DISCONNECT:
      return [];
    default:
      throw new Error(`unknown: a client cannot send operation ${operation}.`);
  }
}
