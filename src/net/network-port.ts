/** What `xs-rtos/net` needs of the platform, since it imports none of Moddable's modules. */

/** One of Moddable's classes, whatever its typings say of its options. */
export type IOClass = new (options: never) => object;

/** None may use `this`. */
export interface NetworkPort {
  /** The default exports of "embedded:io/socket/tcp", "…/udp" and "…/listener". */
  readonly TCP: IOClass;
  readonly UDP: IOClass;
  readonly Listener: IOClass;
  /**
   * The IPv4 addresses of the name servers that DHCP gave, or else of the gateway, as with a static address. Empty off
   * the network, and where the platform does not tell.
   */
  nameServers(): string[];
  /** False on an ESP8266, where reading the bytes that came before a reset crashes the driver. */
  readsAfterReset(): boolean;
  /** Sets what `Date.now()` gives, in ms since 1970. */
  setClock(ms: number): void;
}

/** Under jest it is null until a simulation starts, so a constructor that opens nothing must not ask for it. */
let port: NetworkPort | null = null;

export function setNetworkPort(next: NetworkPort | null): void {
  port = next;
}

export function networkPort(): NetworkPort {
  if (port) return port;
  throw new Error("xs-rtos/net needs a running firmware, or a simulation of one.");
}
