/** The packets of MQTT 3.1.1, by mqtt-packet, and its topics. */
import { createRequire } from "node:module";
import type { Packet } from "mqtt-packet";

/** What the library reads where the bytes have run out. */
const NO_ID = -1;

/** PUBACK, PUBREC, PUBREL, PUBCOMP and PINGREQ. */
const DISPENSABLE_TYPES = [4, 5, 6, 7, 12];
/** What no text may have. The specification forbids only U+0000, and lets a broker refuse the rest, as mosquitto does. */
const FORBIDDEN = /[\p{Control}\p{Noncharacter_Code_Point}]/u;

let library: typeof import("mqtt-packet") | undefined;

/** Loaded at its first use, since most simulations have no broker. */
function codec(): typeof import("mqtt-packet") {
  if (library) return library;
  library = createRequire(import.meta.url)("mqtt-packet") as typeof import("mqtt-packet");
  // It would make a buffer for each of 65,536 numbers.
  Reflect.set(library.writeToStream, "cacheNumbers", false);
  return library;
}

export class MalformedPacket extends Error {}

export const encode = (packet: Packet): Buffer => codec().generate(packet);

/**
 * Takes one whole packet from a client: given more, the library would make up for a short one with the next one's bytes.
 * Throws at what the specification or mosquitto forbids.
 */
export function decode(bytes: Buffer): Packet {
  let result = undefined as Packet | undefined;
  let problem = "";
  const parser = codec().parser();
  parser.on("packet", (packet) => (result = packet));
  parser.on("error", (error: Error) => (problem = error.message));
  parser.parse(bytes);
  if (problem || !result) throw new MalformedPacket(`a malformed packet (${problem})`);
  const fault = faultOf(result) ?? (isExact(result, bytes) ? undefined : "a packet with stray bytes, or bad UTF-8");
  if (fault) throw new MalformedPacket(fault);
  return result;
}

function faultOf(packet: Packet): string | undefined {
  if (packet.messageId === NO_ID) return "a packet that ends before its id";
  if (packet.messageId === 0) return "a packet with an id of 0";
  if (packet.cmd === "connect") {
    const { clientId, username, password, will } = packet;
    if (password !== undefined && username === undefined) return "a password with no user";
    if (FORBIDDEN.test(clientId + (username ?? ""))) return "an id or a user with a control character";
    if (will && !(isTopic(will.topic) && will.qos! <= 2)) return "a will with a bad topic or QoS";
  } else if (packet.cmd === "publish") {
    const topic = JSON.stringify(packet.topic);
    if (!isTopic(packet.topic)) return `a message to ${topic}, which is empty or has a wildcard or a control character`;
    if (packet.dup && packet.qos === 0) return "a message of QoS 0 that is marked as a repeat";
  } else if (packet.cmd === "subscribe" || packet.cmd === "unsubscribe") {
    const filters =
      packet.cmd === "subscribe" ? packet.subscriptions.map(({ topic }) => topic) : packet.unsubscriptions;
    const bad = filters.length === 0 ? "" : filters.find((filter) => !isFilter(filter));
    if (bad !== undefined) return `the malformed filter ${JSON.stringify(bad)}`;
  }
  return undefined;
}

/** The library reads past stray bytes and mends bad UTF-8, which shows when it writes the packet again. */
function isExact(packet: Packet, bytes: Buffer): boolean {
  // It will not write one that has no id and is not clean, which is the broker's to refuse.
  if (packet.cmd === "connect" && !packet.clientId && !packet.clean) return true;
  const restOf = (whole: Buffer): Buffer => whole.subarray((readHead(whole) as Head).start);
  try {
    return restOf(encode(packet)).equals(restOf(bytes));
  } catch {
    return false;
  }
}

/** Whether these are whole packets that a session can do without: answers, which are asked for again, and pings. */
export function areDispensable(bytes: Uint8Array): boolean {
  for (let head; bytes.length > 0; bytes = bytes.subarray(head.end)) {
    head = readHead(bytes);
    if (typeof head !== "object" || head.end > 4 || !DISPENSABLE_TYPES.includes(head.type)) return false;
  }
  return true;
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

function isFilter(filter: string): boolean {
  return filter !== "" && !FORBIDDEN.test(filter) && /^((\+|[^+#/]*)\/)*(\+|#|[^+#/]*)$/.test(filter);
}

export function isTopic(topic: unknown): boolean {
  return typeof topic === "string" && /^[^+#]+$/.test(topic) && !FORBIDDEN.test(topic);
}
