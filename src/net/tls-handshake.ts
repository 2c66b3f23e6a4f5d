/**
 * Watches the server's half of a TLS 1.2 handshake, which is not encrypted. The SDK takes its messages in any order,
 * lets the key exchange go unsigned, and after a close_notify or an old version goes on with no encryption at all.
 */
import { Certificate } from "./certificate.js";
import { NetworkError } from "./network-error.js";
import type { TlsPort } from "./tls-port.js";
import { checkChain, distrust, isSoundEcdsa, type Trust } from "./tls-trust.js";

/** The kinds of record, and the bytes of a record's header. */
export const CHANGE_CIPHER = 20;
export const ALERT = 21;
export const HANDSHAKE = 22;
export const DATA = 23;
export const HEADER = 5;

/** The kinds of message, which come in the order of their numbers. */
export const SERVER_HELLO = 2;
export const CERTIFICATE = 11;
export const KEY_EXCHANGE = 12;
export const CERTIFICATE_REQUEST = 13;
export const HELLO_DONE = 14;
const ENCRYPTED = 256;
const FINISHED = 257;

export const WARNING = 1;
export const HANDSHAKE_FAILURE = 40;
export const BAD_VERSION = 70;
const SHA256 = 4;
const RSA = 1;
const ECDSA = 3;
const ONLY_12 = "the server will not speak TLS 1.2, the only version that the SDK has. Allow it on the server";

export class Handshake {
  /** The last message. */
  private stage = 0;
  private isElliptic = false;
  private wantsCertificate = false;

  constructor(
    private readonly port: TlsPort,
    /** Undefined if the firmware has turned the check off. */
    private readonly trust: Trust | undefined,
    private readonly hasCertificate: boolean,
  ) {}

  /** Throws a `NetworkError`, or returns whether the SDK is to have the record. It yields before any long work. */
  *check(record: Uint8Array): Generator<void, boolean, void> {
    const kind = record[0];
    if (this.stage >= ENCRYPTED) this.advance(FINISHED, kind === HANDSHAKE);
    else if (kind === CHANGE_CIPHER) this.advance(ENCRYPTED, this.stage === HELLO_DONE);
    else if (kind === HANDSHAKE) yield* this.checkMessages(record);
    else if (kind !== ALERT) throw outOfOrder();
    // Such as "unrecognized_name", which the SDK would take for a failure.
    else if (record[HEADER] === WARNING && record[HEADER + 1] > 0) return false;
    else throw this.refusal(record[HEADER + 1]);
    yield;
    return true;
  }

  /** What it means that the connection has ended. */
  cut(): NetworkError {
    if (this.wantsCertificate && !this.hasCertificate) return this.refusal(HANDSHAKE_FAILURE);
    const doubt = this.wantsCertificate ? "the server trusts the device's certificate" : "the port is for TLS";
    return new NetworkError(
      "lost",
      `the connection ended during the TLS handshake. If it always does, check that ${doubt}`,
    );
  }

  private *checkMessages(record: Uint8Array): Generator<void, void, void> {
    for (const { kind, body } of messagesIn(record)) {
      if (this.stage === SERVER_HELLO && kind !== CERTIFICATE) throw distrust("the server sent no certificate");
      this.advance(kind, this.stage ? kind <= HELLO_DONE : kind === SERVER_HELLO);
      if (kind === SERVER_HELLO) {
        if (body[0] !== 3 || body[1] !== 3) throw new NetworkError("protocol", ONLY_12);
        this.isElliptic = body[35 + body[34]] === 0xc0;
      } else if (kind === CERTIFICATE && this.trust)
        yield* checkChain(this.port, this.trust, chainIn(body), Date.now());
      else if (kind === KEY_EXCHANGE) this.checkSigned(body);
      else if (kind === CERTIFICATE_REQUEST) this.wantsCertificate = true;
    }
  }

  /** The SDK checks the signature only if it knows the algorithms that the server names. */
  private checkSigned(exchange: Uint8Array): void {
    let at = this.isElliptic ? 4 + exchange[3] : 0;
    for (let numbers = this.isElliptic ? 0 : 3; numbers > 0; numbers--) at += 2 + counted(exchange, at, 2).length;
    const hash = exchange[at];
    const kind = exchange[at + 1];
    const isSigned = kind === RSA || (kind === ECDSA && isSoundEcdsa(counted(exchange, at + 2, 2)));
    if (!(isSigned && hash >= SHA256 && hash <= SHA256 + 2)) throw distrust("the server did not sign its key exchange");
  }

  private advance(stage: number, isAllowed: boolean): void {
    if (!isAllowed || stage <= this.stage) throw outOfOrder();
    this.stage = stage;
  }

  private refusal(alert: number): NetworkError {
    if (alert === BAD_VERSION) return new NetworkError("protocol", ONLY_12);
    if (!this.wantsCertificate) {
      const need = "It must take TLS 1.2 with AES and SHA-256, and have a key of RSA, P-256 or P-384";
      return new NetworkError("protocol", `the server refused the handshake, with alert ${alert}. ${need}`);
    }
    if (!this.hasCertificate) return distrust("the server wants the device's certificate. Give certificate and key");
    return distrust(`the server refused the device's certificate, with alert ${alert}. Give one that it trusts`);
  }
}

export function messagesIn(record: Uint8Array): { kind: number; body: Uint8Array }[] {
  const messages = [];
  for (let at = HEADER; at < record.length;) {
    const body = counted(record, at + 1, 3);
    messages.push({ kind: record[at], body });
    at += 4 + body.length;
  }
  return messages;
}

/** The certificates in a message of that name. */
export function chainIn(message: Uint8Array): Certificate[] {
  const list = counted(message, 0, 3);
  const chain: Certificate[] = [];
  for (let at = 0; at < list.length;) {
    const bytes = counted(list, at, 3);
    at += 3 + bytes.length;
    chain.push(new Certificate(bytes));
  }
  return chain;
}

/** The bytes that follow their count, which is `size` bytes long. */
function counted(bytes: Uint8Array, at: number, size: 2 | 3): Uint8Array {
  const start = at + size;
  const end = start + (size > 2 ? bytes[at] << 16 : 0) + (bytes[start - 2] << 8) + bytes[start - 1];
  if (end <= bytes.length) return bytes.subarray(start, end);
  throw new NetworkError("protocol", "a message of the handshake is not whole in its record, as the SDK needs");
}

function outOfOrder(): NetworkError {
  return new NetworkError("protocol", "the server's TLS handshake is out of order");
}
