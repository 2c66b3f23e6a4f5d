/** What an X.509 certificate says (RFC 5280). Nothing here checks a signature. */
import { textOf } from "../bytes/payload.js";
import { BITS, BOOLEAN, Der, INTEGER, OCTETS, SEQUENCE } from "./der.js";

const RSA = "42,134,72,134,247,13,1,1,";
const ELLIPTIC = "42,134,72,206,61,";
export const RSA_KEY = `${RSA}1`;
const P256 = `${ELLIPTIC}3,1,7`;
const P384 = "43,129,4,0,34";
const COMMON_NAME = "85,4,3";
const SERVER_USE = "43,6,1,5,5,7,3,1";
const ANY_USE = "85,29,37,0";

const VERSION = 0xa0;
const EXTENSIONS = 0xa3;
const KEY_ID = 0x80;
const DNS_NAME = 0x82;
const IP_ADDRESS = 0x87;
const SIGNS_CERTIFICATES = 4;
/** In bytes, with one for the sign. */
const MAX_MODULUS = 4096 / 8 + 1;

/** Throws if the bytes are no certificate. */
export class Certificate {
  readonly bytes: Uint8Array;
  /** What `signature` is of. */
  readonly signed: Uint8Array;
  readonly signature: Uint8Array;
  /** The signature's digest, as the SDK names it. Undefined for a kind of signature that is broken, or that it lacks. */
  readonly hash: string | undefined;
  readonly issuer: Uint8Array;
  readonly subject: Uint8Array;
  /** In ms since 1970. */
  readonly from: number;
  readonly to: number;
  /** Undefined unless its key is RSA's. */
  readonly modulus: Uint8Array | undefined;
  /** Whether its key is of a kind that the SDK has, and small enough to use before the watchdog bites. */
  readonly hasUsableKey: boolean;
  issuerKeyId: Uint8Array | undefined;
  /** How many authorities may stand between it and a server. -1 if it may sign nothing. */
  depth = -1;
  isForServers = true;
  /** Whether it has constraints on names, or any critical extension that is not read here. */
  hasUnknownLimit = false;
  private names: Uint8Array | undefined;

  constructor(bytes: Uint8Array) {
    const outer = new Der((this.bytes = new Der(bytes).whole())).enter();
    const fields = new Der((this.signed = outer.whole(SEQUENCE))).enter();
    outer.content(SEQUENCE);
    this.signature = outer.content(BITS).subarray(1);
    if (fields.tag === VERSION) fields.content();
    fields.content(INTEGER);
    this.hash = hashOf(fields.enter().oid());
    this.issuer = fields.content(SEQUENCE);
    const dates = fields.enter();
    this.from = timeOf(dates.content());
    this.to = timeOf(dates.content());
    this.subject = fields.content(SEQUENCE);
    const key = fields.enter();
    const kind = key.enter();
    if (kind.oid() === RSA_KEY) {
      const numbers = new Der(key.content(BITS).subarray(1)).enter();
      this.modulus = numbers.content(INTEGER);
      const exponent = numbers.content(INTEGER).length;
      // The SDK reads a signature's padding loosely, which is unsafe with an exponent as small as 3.
      this.hasUsableKey = this.modulus.length <= MAX_MODULUS && (exponent === 3 || exponent === 4);
    } else {
      const curve = kind.tag && kind.content().join();
      this.hasUsableKey = curve === P256 || curve === P384;
    }
    while (fields.tag && fields.tag !== EXTENSIONS) fields.content();
    if (fields.tag) this.readExtensions(fields.enter(EXTENSIONS).enter());
  }

  /** `host` is in lower case. The common name counts only where `mayBeOld` and there are no other names. */
  isFor(host: string, mayBeOld: boolean): boolean {
    if (!this.names) return mayBeOld && commonNameIn(this.subject).toLowerCase() === host;
    const isAddress = Number(host.slice(host.lastIndexOf(".") + 1)) >= 0;
    const parent = host.slice(host.indexOf("."));
    const wildcard = host.indexOf(".") > 0 && parent.includes(".", 1) ? `*${parent}` : host;
    for (const names = new Der(this.names); names.tag;) {
      const { tag } = names;
      const value = names.content();
      if (tag !== (isAddress ? IP_ADDRESS : DNS_NAME)) continue;
      const name = isAddress ? value.join(".") : textOf(value).toLowerCase();
      if (name === host || name === wildcard) return true;
    }
    return false;
  }

  private readExtensions(list: Der): void {
    let maySign = true;
    while (list.tag) {
      const extension = list.enter();
      const oid = extension.oid();
      const isCritical = extension.tag === BOOLEAN && extension.content()[0] > 0;
      const value = extension.enter(OCTETS);
      if (oid === "85,29,15") maySign = (value.content(BITS)[1] & SIGNS_CERTIFICATES) > 0;
      else if (oid === "85,29,17") this.names = value.content(SEQUENCE);
      else if (oid === "85,29,19") this.depth = depthIn(value.enter());
      else if (oid === "85,29,35") this.issuerKeyId = keyIdIn(value.enter());
      else if (oid === "85,29,37") this.isForServers = allowsServers(value.enter());
      // Constraints on names are often not marked critical. Policies limit nothing for a client that asks for none.
      else if (oid === "85,29,30" || (isCritical && oid !== "85,29,32")) this.hasUnknownLimit = true;
    }
    if (!maySign) this.depth = -1;
  }
}

/** Empty if the issuer or subject has none. */
export function commonNameIn(name: Uint8Array): string {
  for (const parts = new Der(name); parts.tag;) {
    const part = new Der(parts.content()).enter();
    if (part.oid() === COMMON_NAME) return textOf(part.content().map((byte) => (byte < 32 || byte > 126 ? 63 : byte)));
  }
  return "";
}

function hashOf(oid: string): string | undefined {
  if (oid === `${RSA}11` || oid === `${ELLIPTIC}4,3,2`) return "SHA256";
  if (oid === `${RSA}12` || oid === `${ELLIPTIC}4,3,3`) return "SHA384";
  if (oid === `${RSA}13` || oid === `${ELLIPTIC}4,3,4`) return "SHA512";
  return undefined;
}

/** From YYMMDDhhmmssZ, which stands for 1950 to 2049, or the same with a whole year. */
function timeOf(bytes: Uint8Array): number {
  const text = textOf(bytes);
  const pair = (index: number): number => Number(text.slice(index, index + 2));
  const year = text.length > 13 ? Number(text.slice(0, 4)) : 1950 + ((pair(0) + 50) % 100);
  return Date.UTC(year, pair(-11) - 1, pair(-9), pair(-7), pair(-5), pair(-3));
}

function depthIn(constraints: Der): number {
  if (constraints.tag !== BOOLEAN || !constraints.content()[0]) return -1;
  return constraints.tag ? constraints.content(INTEGER)[0] : Infinity;
}

function keyIdIn(identifier: Der): Uint8Array | undefined {
  return identifier.tag === KEY_ID ? identifier.content() : undefined;
}

function allowsServers(uses: Der): boolean {
  while (uses.tag) {
    const oid = uses.oid();
    if (oid === SERVER_USE || oid === ANY_USE) return true;
  }
  return false;
}
