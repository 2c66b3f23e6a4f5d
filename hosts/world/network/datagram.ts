/** What carries the chip's UDP: the scripted network, or the computer's. */

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

/** Called as an ISR would be, and never from within a call on the wire. */
export type Receiver = (bytes: Uint8Array, from: Endpoint) => void;

/** The chip's end of one UDP port. */
export interface UdpWire {
  send(bytes: Uint8Array, to: Endpoint): void;
  /** What has been sent still goes, and nothing more is received. */
  close(): void;
}

export interface UdpCarrier {
  /** The port is free. It is `isChosen` if the firmware asked for that number. */
  bind(port: number, isChosen: boolean, receive: Receiver): UdpWire;
  /** The chip has joined or left a multicast group. */
  groupsChanged?(): void;
  /** The chip has lost its address or its power, and with it the datagrams that had yet to leave or arrive. */
  abandonAll?(): void;
}

export const DNS_PORT = 53;
export const MDNS: Endpoint = { address: "224.0.0.251", port: 5353 };

export function isGroup(address: string): boolean {
  return parseInt(address) >> 4 === 14;
}

export function isLoopback(address: string): boolean {
  return address.startsWith("127.");
}
