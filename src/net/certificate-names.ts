/** The names in certificates, and whether they cover a host. That is a name in lower case, or an IPv4 address. */
import { textOf } from "../bytes/payload.js";
import { Der } from "./der.js";

const COMMON_NAME = "85,4,3";
const DNS_NAME = 0x82;
const DIRECTORY_NAME = 0xa4;
const IP_ADDRESS = 0x87;
const PERMITTED = 0xa0;

/** Empty if the issuer or subject has none. */
export function commonNameIn(name: Uint8Array): string {
  for (const parts = new Der(name); parts.tag;) {
    const part = new Der(parts.content()).enter();
    if (part.oid() === COMMON_NAME) return printable(part.content());
  }
  return "";
}

/** By a certificate's alternative names. `commonName` counts only if none of them is a DNS name or of the host's kind. */
export function isNamed(host: string, names: Uint8Array | undefined, commonName: string): boolean {
  const kind = tagFor(host);
  const parent = host.slice(host.indexOf("."));
  const wildcard = kind === DNS_NAME && host.indexOf(".") > 0 && parent.includes(".", 1) ? `*${parent}` : host;
  const fits = (name: string): boolean => name === host || name === wildcard;
  for (const list = names && new Der(names); list?.tag;) {
    const { tag } = list;
    const value = list.content();
    if (tag === kind && fits(kind === IP_ADDRESS ? value.join(".") : printable(value).toLowerCase())) return true;
    if (tag === kind || tag === DNS_NAME) commonName = "";
  }
  return commonName !== "" && fits(commonName.toLowerCase());
}

/** By an authority's constraints on names. Those on whole subjects are not read, and so allow nothing. */
export function isAllowed(host: string, constraints: Uint8Array): boolean {
  const kind = tagFor(host);
  for (const lists = new Der(constraints); lists.tag;) {
    const permits = lists.tag === PERMITTED;
    let isWithin: boolean | undefined;
    for (const list = new Der(lists.content()); list.tag;) {
      const subtree = list.enter();
      if (subtree.tag === DIRECTORY_NAME) return false;
      if (subtree.tag === kind) isWithin ||= (kind === IP_ADDRESS ? isInSubnet : isInDomain)(host, subtree.content());
    }
    if (isWithin === !permits) return false;
  }
  return true;
}

function tagFor(host: string): number {
  return Number(host.slice(host.lastIndexOf(".") + 1)) >= 0 ? IP_ADDRESS : DNS_NAME;
}

/** `subnet` is an address and then a mask. */
function isInSubnet(host: string, subnet: Uint8Array): boolean {
  return subnet.length === 8 && host.split(".").every((part, at) => !((Number(part) ^ subnet[at]) & subnet[at + 4]));
}

/** A domain that begins with a full stop does not include itself. */
function isInDomain(host: string, bytes: Uint8Array): boolean {
  const domain = printable(bytes).toLowerCase();
  return host === domain || host.endsWith(!domain || domain[0] === "." ? domain : `.${domain}`);
}

function printable(bytes: Uint8Array): string {
  return textOf(bytes.map((byte) => (byte < 32 || byte > 126 ? 63 : byte)));
}
