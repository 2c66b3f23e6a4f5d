/** The packets of DNS, by dns-packet. */
import { createRequire } from "node:module";
import type { DecodedPacket, Packet } from "dns-packet";

let library: typeof import("dns-packet") | undefined;

/** Loaded at its first use, since most simulations look nothing up. */
function codec(): typeof import("dns-packet") {
  return (library ??= createRequire(import.meta.url)("dns-packet") as typeof import("dns-packet"));
}

export const RECURSION_DESIRED = 1 << 8;

export const encode = (packet: Packet): Buffer => codec().encode(packet);

/** Undefined if it is malformed. */
export function decode(bytes: Uint8Array): DecodedPacket | undefined {
  try {
    return codec().decode(Buffer.from(bytes));
  } catch {
    return undefined;
  }
}

/** Names are the same whatever their case, and with or without the last dot. */
export function canonical(name: string): string {
  return name.toLowerCase().replace(/\.$/, "");
}
