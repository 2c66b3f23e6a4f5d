/** What lies beyond the access point, as the chip's stack sees it: the scripted servers, or real ones. */

export interface Destination {
  readonly address: string;
  readonly port: number;
  /** The name that the server's certificate must have. Undefined for plain TCP. */
  readonly tlsName?: string;
}

/** Called as an ISR would be, and never from within a call on the wire. */
export interface WireEvents {
  connected(): void;
  received(bytes: Uint8Array): void;
  /** The server's TCP has this many more of the bytes that were sent. */
  acknowledged(count: number): void;
  /** Refused, reset, given up or closed by the server: Moddable's socket cannot tell which. */
  ended(): void;
}

/** The chip's end of one TCP connection. */
export interface Wire {
  send(bytes: Uint8Array): void;
  /** The firmware has read this many bytes, so the server may send as many more. */
  consumed(count: number): void;
  /** What has been sent still goes, and no event follows. */
  close(): void;
}

export interface Internet {
  connect(destination: Destination, events: WireEvents): Wire;
  /** The chip has lost its address or its power. Its connections vanish, with no word to either end. */
  abandonAll(): void;
}

/** lwIP's receive window in the SDK's settings for the ESP32. */
export const RECEIVE_WINDOW = 5744;
