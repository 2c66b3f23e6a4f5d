/** What the model of the TLS socket and its peers exchange: TLS 1.2's records, with nothing encrypted. */
import { ALERT, CHANGE_CIPHER, DATA, HANDSHAKE, HEADER, WARNING } from "../../../../src/net/tls-handshake.js";
import { MAX_PLAIN } from "../../../../src/net/tls.js";

/** What GCM adds to a record. */
const SEAL = Buffer.alloc(24);
const CLIENT_HELLO = 1;
const FINISHED = 20;
const FATAL = 2;
const HELLO_MARK = Buffer.from("xs-rtos");
const MARK_AT = HEADER + 4;
const HELLO_LENGTH = 150;

/** What a real handshake needs of the firmware's options. */
export interface Offer {
  readonly serverName: string;
  readonly protocols: Buffer[];
  readonly certificates: Buffer[];
  readonly key: Buffer | undefined;
}

/** Of the handshakes under way, by the number in their hello, so that no key is among the bytes that are sent. */
const offers = new Map<number, Offer>();
let lastOffer = 0;

export function withCount(size: number, ...parts: Uint8Array[]): Buffer {
  const whole = Buffer.concat([Buffer.alloc(size), ...parts]);
  whole.writeUIntBE(whole.length - size, 0, size);
  return whole;
}

export function record(kind: number, ...parts: Uint8Array[]): Buffer {
  return Buffer.concat([Buffer.of(kind, 3, 3), withCount(2, ...parts)]);
}

export function message(kind: number, ...parts: Uint8Array[]): Buffer {
  return record(HANDSHAKE, Buffer.of(kind), withCount(3, ...parts));
}

export function fatalAlert(description: number): Buffer {
  return record(ALERT, Buffer.of(FATAL, description));
}

export const FINISH = Buffer.concat([record(CHANGE_CIPHER, Buffer.of(1)), message(FINISHED, Buffer.alloc(12), SEAL)]);
export const CLOSE_NOTIFY = record(ALERT, Buffer.of(WARNING, 0), SEAL);

export function seal(bytes: Uint8Array): Buffer {
  const records: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += MAX_PLAIN)
    records.push(record(DATA, bytes.subarray(at, at + MAX_PLAIN), SEAL));
  return Buffer.concat(records);
}

export function unseal(whole: Buffer): Buffer {
  return whole.subarray(HEADER, -SEAL.length);
}

export function makeHello(offer: Offer): { hello: Buffer; withdraw(): void } {
  const id = ++lastOffer;
  const body = Buffer.alloc(HELLO_LENGTH);
  body.writeUInt32BE(id, HELLO_MARK.copy(body));
  offers.set(id, offer);
  return { hello: message(CLIENT_HELLO, body), withdraw: () => void offers.delete(id) };
}

/** Whether the bytes begin with the model's hello. */
export function isHello(bytes: Uint8Array): boolean {
  return bytes[0] === HANDSHAKE && HELLO_MARK.equals(bytes.subarray(MARK_AT, MARK_AT + HELLO_MARK.length));
}

/** Undefined unless the bytes are the hello of a handshake that is under way. */
export function offerIn(bytes: Buffer): Offer | undefined {
  return isHello(bytes) ? offers.get(bytes.readUInt32BE(MARK_AT + HELLO_MARK.length)) : undefined;
}

/** Cuts a stream into records. */
export class RecordReader {
  private rest = Buffer.alloc(0);

  /** How many more bytes the header lacks, or else the record. */
  get wanted(): number {
    const { rest } = this;
    return HEADER + (rest.length < HEADER ? 0 : rest.readUInt16BE(HEADER - 2)) - rest.length;
  }

  /** Returns those that the bytes complete. */
  add(bytes: Uint8Array): Buffer[] {
    const records: Buffer[] = [];
    this.rest = Buffer.concat([this.rest, bytes]);
    while (this.wanted <= 0) {
      const end = this.rest.length + this.wanted;
      records.push(this.rest.subarray(0, end));
      this.rest = this.rest.subarray(end);
    }
    return records;
  }
}
