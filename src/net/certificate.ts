/**
 * What an X.509 certificate says (RFC 5280). Nothing here checks a signature. The SDK's reader does not tell which
 * extensions are critical, and a simulation has to judge as a chip does with no SDK installed.
 */
import { textOf } from "../bytes/payload.js";
import { BITS, BOOLEAN, Der, INTEGER, isSame, OCTETS, SEQUENCE } from "./der.js";

const RSA = "42,134,72,134,247,13,1,1,";
const ELLIPTIC = "42,134,72,206,61,";
export const RSA_KEY = `${RSA}1`;
const P256 = `${ELLIPTIC}3,1,7`;
const P384 = "43,129,4,0,34";
const SERVER_USE = "43,6,1,5,5,7,3,1";

const VERSION = 0xa0;
const EXTENSIONS = 0xa3;
const KEY_ID = 0x80;
/** The uses of a key: to sign, encipher or agree, as a handshake does, and to sign certificates. */
const SHAKES_HANDS = 0xa8;
const SIGNS_CERTIFICATES = 4;
/** In bytes, with one for the sign. */
const MIN_MODULUS = 1024 / 8 + 1;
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
  /** Whether its key is of a kind that the SDK has, not too weak, and small enough to use before the watchdog bites. */
  readonly hasUsableKey: boolean;
  issuerKeyId: Uint8Array | undefined;
  /** How many authorities may stand between it and a server. -1 if it may sign nothing. */
  depth = -1;
  isForServers = true;
  mayShakeHands = true;
  /** Whether it has a critical extension that is not read here. */
  hasUnknownLimit = false;
  /** Its alternative names, and its constraints on those below it. */
  names: Uint8Array | undefined;
  constraints: Uint8Array | undefined;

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
      const { length } = (this.modulus = numbers.content(INTEGER));
      const exponent = numbers.content(INTEGER).length;
      // The SDK reads a signature's padding loosely, which is unsafe with an exponent as small as 3.
      this.hasUsableKey = length >= MIN_MODULUS && length <= MAX_MODULUS && (exponent === 3 || exponent === 4);
    } else {
      const curve = kind.tag && kind.content().join();
      this.hasUsableKey = curve === P256 || curve === P384;
    }
    while (fields.tag && fields.tag !== EXTENSIONS) fields.content();
    if (fields.tag) this.readExtensions(fields.enter(EXTENSIONS).enter());
    // A root of version 1 cannot say that it is an authority.
    else if (isSame(this.subject, this.issuer)) this.depth = Infinity;
  }

  private readExtensions(list: Der): void {
    let uses = 0xff;
    while (list.tag) {
      const extension = list.enter();
      const oid = extension.oid();
      const isCritical = extension.tag === BOOLEAN && extension.content()[0] > 0;
      const value = extension.enter(OCTETS);
      if (oid === "85,29,15") uses = value.content(BITS)[1];
      else if (oid === "85,29,17") this.names = value.content(SEQUENCE);
      else if (oid === "85,29,19") this.depth = depthIn(value.enter());
      else if (oid === "85,29,30") this.constraints = value.content(SEQUENCE);
      else if (oid === "85,29,35") this.issuerKeyId = keyIdIn(value.enter());
      else if (oid === "85,29,37") this.isForServers = allowsServers(value.enter());
      // Policies limit nothing for a client that asks for none.
      else if (isCritical && oid !== "85,29,32") this.hasUnknownLimit = true;
    }
    this.mayShakeHands = (uses & SHAKES_HANDS) > 0;
    if (!(uses & SIGNS_CERTIFICATES)) this.depth = -1;
  }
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
  while (uses.tag) if (uses.oid() === SERVER_USE) return true;
  return false;
}
