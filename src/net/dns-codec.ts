/** The DNS query for a name's IPv4 address, and what a reply says to it (RFC 1035). No I/O. */
import { textOf, utf8Of } from "../bytes/utf8.js";

const HEADER = 12;
const DOT = 46;
const LONGEST_LABEL = 63;
const LONGEST_NAME = 253;
const POINTER = 0xc0;
/** In the header's third byte. */
const IS_REPLY = 0x80;
const OPCODE = 0x78;
const IS_CUT_SHORT = 2;
const RECURSION_DESIRED = 1;
const A = 1;
const CNAME = 5;
const INTERNET = 1;
// These bound the work on a reply, whose pointers and aliases may run in circles.
/** A pointer counts as a label, so a name may have half as many. */
const MOST_LABELS = 64;
const MOST_RECORDS = 48;

export const NO_ERROR = 0;
export const SERVER_FAILURE = 2;
export const NO_SUCH_NAME = 3;

/** Undefined if no host can have that name, which has no last dot. */
export function encodeQuery(name: string, id: number): Uint8Array | undefined {
  const text = utf8Of(name);
  if (text.length > LONGEST_NAME) return undefined;
  const end = HEADER + 1 + text.length;
  const query = new Uint8Array(end + 5);
  query[0] = id >> 8;
  query[1] = id;
  // mDNS has no id, and no recursion.
  query[2] = id && RECURSION_DESIRED;
  query[5] = 1;
  query.set(text, HEADER + 1);
  // Each label's length takes the place of the dot before it.
  for (let at = HEADER, labels = 1; at < end; labels++) {
    const dot = query.indexOf(DOT, at + 1);
    const length = (dot < 0 ? end : dot) - at - 1;
    if (length === 0 || length > LONGEST_LABEL || 2 * labels >= MOST_LABELS) return undefined;
    query[at] = length;
    at += length + 1;
  }
  query[end + 2] = A;
  query[end + 4] = INTERNET;
  return query;
}

/**
 * The address, or else the reply's code, which is `NO_ERROR` if the name has no IPv4 address. Undefined if the packet is
 * malformed, or no reply to that query. `name` is in lower case. With an id of 0, as in mDNS, it need have no question.
 */
export function decodeReply(packet: Uint8Array, name: string, id: number): string | number | undefined {
  if (packet.length < HEADER || wordAt(packet, 0) !== id || (packet[2] & (IS_REPLY | OPCODE)) !== IS_REPLY)
    return undefined;
  const code = packet[3] & 15;
  const questions = wordAt(packet, 4);
  // A server that refuses may leave the question out.
  if (code !== NO_ERROR && code !== NO_SUCH_NAME) return code;
  if (questions > MOST_RECORDS || (id && (questions !== 1 || nameAt(packet, HEADER) !== name))) return undefined;
  if (code === NO_SUCH_NAME) return code;
  let first = HEADER;
  for (let left = questions; left > 0; left--) first = afterName(packet, first) + 4;
  const found = findAddress(packet, first, name);
  return packet[2] & IS_CUT_SHORT && typeof found !== "string" ? SERVER_FAILURE : found;
}

/** Follows aliases in whatever order they come, by going round the answers until a whole round brings no new one. */
function findAddress(packet: Uint8Array, first: number, name: string | undefined): string | number | undefined {
  const count = wordAt(packet, 6);
  for (let index = 0, last = count, at = first; index < last; index++) {
    if (index % count === 0) at = first;
    const data = afterName(packet, at) + 10;
    const next = data + wordAt(packet, data - 2);
    if (!(next <= packet.length) || index === MOST_RECORDS || name === undefined) return undefined;
    const type = wordAt(packet, data - 10);
    // mDNS has a use for the top bit of the class.
    const isOfUse = (type === A || type === CNAME) && (wordAt(packet, data - 8) & 0x7fff) === INTERNET;
    if (isOfUse && nameAt(packet, at) === name) {
      if (type === A) return next - data === 4 ? packet.subarray(data, next).join(".") : undefined;
      name = nameAt(packet, data);
      last = index + count;
    }
    at = next;
  }
  return NO_ERROR;
}

/** In lower case. Undefined if it is malformed. */
function nameAt(packet: Uint8Array, at: number): string | undefined {
  let name = "";
  for (let steps = 0; steps < MOST_LABELS && name.length <= LONGEST_NAME + 1; steps++) {
    const length = packet[at];
    if (length === 0) return name.slice(1).toLowerCase();
    if (length >= POINTER) at = wordAt(packet, at) & 0x3fff;
    else if (length <= LONGEST_LABEL) name += "." + textOf(packet.subarray(at + 1, (at += length + 1)));
    else break;
  }
  return undefined;
}

/** Past the packet's end if it is malformed. */
function afterName(packet: Uint8Array, at: number): number {
  for (let steps = 0; steps < MOST_LABELS; steps++) {
    const length = packet[at];
    if (length === 0) return at + 1;
    if (length >= POINTER) return at + 2;
    if (!(length <= LONGEST_LABEL)) break;
    at += length + 1;
  }
  return packet.length;
}

function wordAt(packet: Uint8Array, at: number): number {
  return (packet[at] << 8) | packet[at + 1];
}
