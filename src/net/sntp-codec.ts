/** An SNTP client's query, and what a reply says to it (RFC 4330 and 5905). No I/O. */

const LENGTH = 48;
/** Version 4, from a client. */
const QUERY = 0x23;
const SERVER = 4;
const UNSYNCHRONIZED = 3;
const LAST_STRATUM = 15;
/** In seconds with 16 bits of fraction: RFC 5905's MAXDISP. */
const LARGEST_ERROR = 16 << 16;
const SECONDS_BEFORE_1970 = 2_208_988_800;
/** By how many ms a server's own two readings may disagree with the round trip, as if it read whole seconds. */
const SLACK = 1000;

// The places of the fields.
const ROOT_DELAY = 4;
const ROOT_DISPERSION = 8;
const KISS_CODE = 12;
const ORIGIN = 24;
const RECEIVED = 32;
const SENT = 40;

/** In the place of the client's time it has a random number, which only one who has seen the query can repeat. */
export function encodeQuery(): Uint8Array {
  const query = new Uint8Array(LENGTH);
  const view = new DataView(query.buffer);
  query[0] = QUERY;
  view.setUint32(SENT, Math.random() * 2 ** 32);
  view.setUint32(SENT + 4, (Math.random() * 2 ** 32) | 1);
  return query;
}

export function isReplyTo(query: Uint8Array, reply: DataView): boolean {
  if (reply.byteLength < LENGTH) return false;
  const asked = new DataView(query.buffer);
  const version = (reply.getUint8(0) >> 3) & 7;
  return (
    (reply.getUint8(0) & 7) === SERVER &&
    (version === 3 || version === 4) &&
    reply.getUint32(ORIGIN) === asked.getUint32(SENT) &&
    reply.getUint32(ORIGIN + 4) === asked.getUint32(SENT + 4)
  );
}

/** The four capitals with which a server turns a client away, if it does. */
export function kissCodeOf(reply: DataView): string | undefined {
  if (reply.getUint8(1) !== 0) return undefined;
  let code = "";
  for (let at = KISS_CODE; at < KISS_CODE + 4; at++) {
    const letter = String.fromCharCode(reply.getUint8(at));
    if (letter < "A" || letter > "Z") return undefined;
    code += letter;
  }
  return code;
}

/** The time at which the reply arrived, `roundTrip` ms after the query left. NaN unless the server knows the time. */
export function timeOf(reply: DataView, roundTrip: number): number {
  const stratum = reply.getUint8(1);
  const error = Math.abs(reply.getInt32(ROOT_DELAY)) / 2 + reply.getUint32(ROOT_DISPERSION);
  if (reply.getUint8(0) >> 6 === UNSYNCHRONIZED || stratum === 0 || stratum > LAST_STRATUM || error >= LARGEST_ERROR)
    return NaN;
  const sent = timestampAt(reply, SENT);
  const held = sent - timestampAt(reply, RECEIVED);
  if (!(held >= -SLACK && held <= roundTrip + SLACK)) return NaN;
  return sent + Math.max(0, roundTrip - Math.max(0, held)) / 2;
}

/** In ms since 1970. The seconds wrap in 2036, and are read as from 1970 to 2106, as an ESP8266's own. Zero is NaN. */
function timestampAt(reply: DataView, at: number): number {
  const seconds = reply.getUint32(at);
  const fraction = reply.getUint32(at + 4);
  if (seconds === 0 && fraction === 0) return NaN;
  return (((seconds - SECONDS_BEFORE_1970) >>> 0) + fraction / 2 ** 32) * 1000;
}
