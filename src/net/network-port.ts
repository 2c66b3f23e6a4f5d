/** What `xs-rtos/net` needs of the platform, since it imports none of Moddable's modules. */
import type { TlsPort } from "./tls-port.js";

/** One of Moddable's classes, whatever its typings say of its options. */
export type IOClass = new (options: never) => object;

/** What Moddable's Wi-Fi modules cannot do or tell, whichever of them was used. None of these starts the radio. */
export interface RadioPort {
  isOn(): boolean;
  /** Leaves the network first. A join or a scan turns it on again. */
  turnOff(): void;
  /** That of the latest attempt to join, or "". */
  password(): string;
  /** Whether that attempt failed for its password. */
  wasRefused(): boolean;
}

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
  /** Undefined unless the build has ports/tls. */
  tls(): TlsPort | undefined;
  /** Only a simulation has it. True once a run with no time limit has nothing left but pings, so that it can end. */
  mayStopPinging?(): boolean;
  /** Only a native port has it. */
  readonly radio?: RadioPort;
}

/** Under jest it is null until a simulation starts, so a constructor that opens nothing must not ask for it. */
let port: NetworkPort | null = null;

/** A server, whose clients may hold all of the chip's few sockets. */
export interface Crowd {
  /** Closes a connection that has not been served, if there is one. */
  turnOneAway(): boolean;
}

/** The latest to have had a client. */
let crowd: Crowd | null = null;

export function setNetworkPort(next: NetworkPort | null): void {
  port = next;
  crowd = null;
}

export function noteCrowd(latest: Crowd): void {
  crowd = latest;
}

export function forgetCrowd(gone: Crowd): void {
  if (crowd === gone) crowd = null;
}

/** A new TCP socket. The chip's own connections come before a server's clients that wait. */
export function openSocket(io: IOClass, options: object): object {
  try {
    return new io(options as never);
  } catch (error) {
    if (!crowd?.turnOneAway()) throw error;
    return new io(options as never);
  }
}

export function hasNetworkPort(): boolean {
  return !!port;
}

export function networkPort(): NetworkPort {
  if (port) return port;
  throw new Error("xs-rtos/net needs a running firmware, or a simulation of one.");
}
