/** The packets of MQTT 3.1.1, by mqtt-packet, and its topics. */
import { createRequire } from "node:module";
import type { Packet } from "mqtt-packet";

/** What the library reads where the bytes have run out. */
const NO_ID = -1;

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

/** Takes one whole packet: given more, the library would make up for a short one with the next one's bytes. */
export function decode(bytes: Buffer): Packet {
  let result: Packet | MalformedPacket | undefined;
  const parser = codec().parser();
  parser.on("packet", (packet) => (result = packet));
  parser.on("error", (error: Error) => (result = new MalformedPacket(`a malformed packet (${error.message})`)));
  parser.parse(bytes);
  if (result instanceof MalformedPacket) throw result;
  if (result!.messageId === NO_ID) throw new MalformedPacket("a packet that ends before its id");
  return result!;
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

export function isFilter(filter: string): boolean {
  return filter !== "" && /^((\+|[^+#/]*)\/)*(\+|#|[^+#/]*)$/.test(filter);
}

export function isTopic(topic: unknown): boolean {
  return typeof topic === "string" && /^[^+#]+$/.test(topic);
}
