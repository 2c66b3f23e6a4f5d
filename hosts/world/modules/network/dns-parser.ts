/** "dns/parser" */
import dnsPacket from "dns-packet";
import { type ByteBuffer, bytesOf } from "../arguments.js";

interface NameCodec {
  /** With `mail`, a dot inside a label is escaped. `bytes` is how many the last name took. */
  decode: ((packet: Buffer, offset: number, options: { mail: true }) => string) & { bytes: number };
}

export interface Entry {
  qname: string[];
  qtype: number;
  qclass: number;
  ttl?: number;
  rdata?: unknown;
}

const { decode } = (dnsPacket as unknown as { name: NameCodec }).name;

const HEADER_BYTES = 12;
const [A, PTR, TXT, SRV] = [1, 12, 16, 33];

function labelsAt(packet: Buffer, offset: number): string[] {
  try {
    const name = decode(packet, offset, { mail: true });
    return name === "." ? [] : name.split(/(?<!\\)\./).map((label) => label.replaceAll("\\.", "."));
  } catch (error) {
    throw new Error(`bad name: ${(error as Error).message}.`, { cause: error });
  }
}

function stringsIn(data: Buffer): string[] | null {
  const strings = [];
  // As in the SDK, a last string that is empty is left out.
  for (let at = 0; at < data.length - 1; at += 1 + data[at]) {
    if (at + 1 + data[at] > data.length) return null;
    strings.push(data.toString("utf8", at + 1, at + 1 + data[at]));
  }
  return strings;
}

/** Null if it is cut short. */
function dataOf(packet: Buffer, type: number, at: number, length: number): unknown {
  const has = (count: number): boolean => at + count <= packet.length;
  if (length === 0 || (type === TXT && length === 1)) return undefined;
  if (type === A) return has(4) ? packet.subarray(at, at + 4).join(".") : null;
  if (type === PTR) return labelsAt(packet, at);
  if (type === TXT) return has(length) ? stringsIn(packet.subarray(at, at + length)) : null;
  if (type !== SRV) return "UNHANDLED";
  if (!has(6)) return null;
  const [priority, weight, port] = [0, 2, 4].map((offset) => packet.readUInt16BE(at + offset));
  return { priority, weight, port, target: labelsAt(packet, at + 6) };
}

/** As in the SDK, an entry is read only when it is asked for, and one that is absent or cut short is null. */
export default class Parser {
  readonly #packet: Buffer;

  constructor(packet: ByteBuffer) {
    const bytes = bytesOf(packet);
    this.#packet = bytes.length < HEADER_BYTES ? Buffer.alloc(HEADER_BYTES) : Buffer.from(bytes);
  }

  get id(): number {
    return this.#packet.readUInt16BE(0);
  }

  get flags(): number {
    return this.#packet.readUInt16BE(2);
  }

  get questions(): number {
    return this.#packet.readUInt16BE(4);
  }

  get answers(): number {
    return this.#packet.readUInt16BE(6);
  }

  get authorities(): number {
    return this.#packet.readUInt16BE(8);
  }

  /** The SDK takes the high byte of the count before this one. */
  get additionals(): number {
    return (this.#packet[8] << 10) | this.#packet[11];
  }

  question(index: number): Entry | null {
    return index < this.questions ? this.#entry(index) : null;
  }

  /** The authorities and the additional records follow the answers. */
  answer(index: number): Entry | null {
    const count = this.answers + this.authorities + this.#packet.readUInt16BE(10);
    return index < count ? this.#entry(this.questions + index) : null;
  }

  authority(index: number): Entry | null {
    return this.answer(this.answers + index);
  }

  additional(index: number): Entry | null {
    return this.answer(this.answers + this.authorities + index);
  }

  #entry(wanted: number): Entry | null {
    const packet = this.#packet;
    for (let index = 0, at = HEADER_BYTES; at < packet.length; index++) {
      const qname = labelsAt(packet, at);
      const fields = at + decode.bytes;
      const isQuestion = index < this.questions;
      const start = fields + (isQuestion ? 4 : 10);
      if (start > packet.length) return null;
      const length = isQuestion ? 0 : packet.readUInt16BE(start - 2);
      at = start + length;
      if (index < wanted) continue;
      const entry = { qname, qtype: packet.readUInt16BE(fields), qclass: packet.readUInt16BE(fields + 2) };
      if (isQuestion) return entry;
      const rdata = dataOf(packet, entry.qtype, start, length);
      if (rdata === null) return null;
      return { ...entry, ttl: packet.readInt32BE(fields + 4), ...(rdata !== undefined && { rdata }) };
    }
    return null;
  }
}
