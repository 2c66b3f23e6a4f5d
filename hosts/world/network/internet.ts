/** What lies beyond the access point, as the chip's stack sees it: the scripted servers, or real ones. */
import { CHIPS, type TcpStack } from "../../project/targets/chips.js";
import type { Wiring } from "../wiring.js";

export interface Destination {
  readonly address: string;
  readonly port: number;
}

/** Called as an ISR would be, and never from within a call on the wire. */
export interface WireEvents {
  connected(): void;
  received(bytes: Uint8Array): void;
  /** The server's TCP has this many more of the bytes that were sent. */
  acknowledged(count: number): void;
  /** The server has closed, after all its bytes. */
  finished(): void;
  /** Refused, reset or given up. */
  lost(): void;
}

/** The chip's end of one TCP connection. */
export interface Wire {
  /** The bytes need not go before the next `push()`. */
  send(bytes: Uint8Array): void;
  push(): void;
  /** The firmware has read this many bytes, so the server may send as many more. */
  consumed(count: number): void;
  /** What has been sent still goes, and no event follows. */
  close(): void;
  /** Resets the connection. What has not gone is dropped, and no event follows. */
  abort(): void;
}

/** Called as an ISR would be, with a connection that has come to a listener. Undefined turns it away. */
export type Accept = (wire: Wire, remote: Destination) => WireEvents | undefined;

export interface Internet {
  connect(destination: Destination, events: WireEvents): Wire;
  /** Returns what stops it. It outlasts the chip's address. */
  listen(port: number, accept: Accept): () => void;
  /** The chip has lost its address or its power. Its connections vanish, with no word to either end. */
  abandonAll(): void;
}

/** Without a target, those that most chips share. */
export function tcpLimits(wiring: Wiring): TcpStack {
  return (wiring.target?.chip ?? CHIPS.esp32c3).tcp;
}
