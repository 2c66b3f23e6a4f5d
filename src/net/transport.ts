/** One connection over Moddable's socket, driven by callbacks. Nothing here waits, and nothing throws. */
import { Alarm, cancel, schedule } from "../core/alarms.js";
import { checkInteger, refuse } from "../core/checks.js";
import { now } from "../core/port.js";
import { defer, type Deferred, fault } from "../core/waker.js";
import { NetworkError, type NetworkErrorCode } from "./network-error.js";

/** One of Moddable's classes, whatever its typings say of its options. */
export type IOClass = new (options: never) => object;

export function construct<T>(io: IOClass, options: object): T {
  return new (io as new (options: object) => T)(options);
}

export interface TransportOptions {
  /** A name or an IPv4 address. */
  host: string;
  port?: number;
  /** Spreading a member of `device.network` supplies `io`, which is not used, `dns` and `socket`. */
  io?: unknown;
  dns?: object;
  socket?: object;
  /** For TLS: the root to trust. */
  ca?: unknown;
  /** For TLS: the device's own certificate, and its key. */
  certificate?: unknown;
  key?: unknown;
}

/** The keys of `TransportOptions`, for `checkOptions`. */
export const TRANSPORT_OPTIONS = "io dns socket host port ca certificate key";
/** How long a peer may say nothing, in ms, where no timeout was given. */
export const SILENCE = 30_000;

export function isTls(options: TransportOptions): boolean {
  return !!(options.socket as { TCP?: unknown } | undefined)?.TCP;
}

export function checkTransportOptions(subject: string, options: TransportOptions): void {
  const { host, port } = options;
  if (typeof host !== "string" || !host || host.includes("\n") || host.includes("\r"))
    refuse(subject, "host", "one line of text", host);
  if (port !== undefined) checkInteger(subject, "port", port, 1, 65535);
}

export interface TransportOwner {
  /**
   * It has connected, has more to read or more room, or has ended. Never called from within the owner's own call, nor
   * after `close()`. A `NetworkError` thrown here ends the connection, and is told like any other end.
   */
  changed(): void;
}

/** What this needs of an ECMA-419 socket. */
export interface Socket {
  read(into: Uint8Array): unknown;
  /** Returns the room that is left, or undefined if the connection has failed. */
  write(bytes: Uint8Array): number | undefined;
  close(): void;
}

/** Made for one connection. Its alarm is for silence. */
export class Transport extends Alarm {
  /** How many bytes can be read. Some may remain after the end. */
  readable = 0;
  /** How many bytes `write` would take. */
  room = 0;
  /** No more will arrive, and no more can be written. */
  hasEnded = false;
  /** Undefined for a clean end. A clean end can still turn into a failure until `readable` is 0. */
  code: NetworkErrorCode | undefined;
  /** A clause, for `error()`. */
  reason: string | undefined;
  /** @internal */
  nextDeferred: Deferred | null = null;
  /** The socket, or before that the look-up. */
  private socket: Socket | undefined;
  /** The socket's class, unless it is TLS's. */
  private io: IOClass | undefined;
  /** The most room that there has been, which is with nothing unacknowledged. 0 until connected. */
  private capacity = 0;
  private patience = 0;
  private heardAt = 0;
  private isDeferred = false;

  constructor(private owner: TransportOwner | undefined) {
    super();
  }

  /** Whether it has connected and has not ended. */
  get isConnected(): boolean {
    return this.capacity > 0 && !this.hasEnded;
  }

  /** Whether the peer's TCP has acknowledged all that was written. */
  get isDrained(): boolean {
    return this.room === this.capacity;
  }

  /** `options.port` overrides `port`. */
  connect(options: TransportOptions, port: number): void {
    const dns = options.dns as { io: IOClass };
    const resolver = construct<Socket & { resolve(options: object): void }>(dns.io, dns);
    const done = (_host: string, address?: string): void => {
      resolver.close();
      this.socket = undefined;
      if (address) this.open(options, address, options.port ?? port);
      else this.end("dns", "the name is unknown");
    };
    this.socket = resolver;
    resolver.resolve({ host: options.host, onResolved: done, onError: done });
  }

  /** Takes over what a listener's `read()` gave. `io` is Moddable's TCP class. */
  accept(io: IOClass, from: object): void {
    this.openTcp(io, { from });
  }

  /** Fills `into`, or as much of it as there are bytes for. Returns how many. */
  read(into: Uint8Array): number {
    const count = Math.min(into.length, this.readable);
    if (count === 0) return 0;
    this.readable -= count;
    this.socket!.read(count < into.length ? into.subarray(0, count) : into);
    if (this.hasEnded && this.readable === 0) this.release();
    return count;
  }

  /** Takes as many of the bytes as there is room for, and returns how many. Writes of one turn share packets. */
  write(bytes: Uint8Array): number {
    const count = this.hasEnded ? 0 : Math.min(bytes.length, this.room);
    if (count === 0) return 0;
    try {
      const room = this.socket!.write(count < bytes.length ? bytes.subarray(0, count) : bytes);
      if (room !== undefined) {
        this.room = room;
        return count;
      }
      this.lose();
    } catch {
      this.onError();
    }
    return 0;
  }

  /**
   * From now on, it ends as "silent" after `ms` in which nothing arrived and nothing was acknowledged. 0 is never, as
   * at first. Cheap enough to call for each wait.
   */
  expectWithin(ms: number): void {
    this.patience = ms;
    if (!ms || this.hasEnded) return cancel(this);
    this.heardAt = now();
    if (this.before && this.time <= this.heardAt + ms) return;
    cancel(this);
    schedule(this, this.heardAt + ms);
  }

  /** The end as an error: "Cannot `action`: why." A clean end, where more was needed, is "lost". */
  error(action: string): NetworkError {
    return new NetworkError(this.code ?? "lost", `Cannot ${action}: ${this.reason}.`);
  }

  /** Ends it, cleanly if there is no code. What has arrived can still be read. The first failure stands. */
  end(code?: NetworkErrorCode, reason = "the peer closed the connection"): void {
    if (this.code || (this.hasEnded && !code)) return;
    this.hasEnded = true;
    this.code = code;
    this.reason = reason;
    cancel(this);
    if (this.readable === 0) this.release();
    this.tellLater();
  }

  /** Frees the socket, and forgets what is unread. An ESP8266 also drops what is unsent, so see `isDrained` first. */
  close(): void {
    this.owner = undefined;
    this.readable = 0;
    this.end("lost", "it was closed");
    this.release();
  }

  /** @internal From the socket. */
  onReadable(count: number): void {
    if (!this.socket) return;
    this.readable = count;
    this.heard();
  }

  /** @internal From the socket. The first says that it has connected. */
  onWritable(room: number): void {
    if (this.hasEnded) return;
    this.room = room;
    if (room > this.capacity) this.capacity = room;
    this.heard();
  }

  /** @internal From the socket, which reports every end alike. Only one that the peer closed cleanly can be moved. */
  onError(): void {
    if (this.hasEnded) return;
    if (!this.capacity) return this.end("unreachable", "the connection was refused, or nothing answered");
    try {
      if (this.io) this.socket = construct(this.io, { from: this.socket });
      this.end();
    } catch {
      this.lose();
    }
  }

  /** @internal */
  expire(time: number): void {
    const due = this.heardAt + this.patience;
    if (due > time) schedule(this, due);
    else this.tellLater();
  }

  /** @internal */
  runDeferred(): void {
    this.isDeferred = false;
    if (this.hasEnded) this.tell();
    else if (!this.patience || this.before) return;
    else if (this.heardAt + this.patience > now()) schedule(this, this.heardAt + this.patience);
    else this.end("silent", `nothing came for ${this.patience / 1000} s`);
  }

  /** @internal */
  describe(): string {
    return "a connection";
  }

  private open(options: TransportOptions, address: string, port: number): void {
    const socket = options.socket as { io: IOClass };
    this.openTcp(socket.io, { ...socket, host: options.host, address, port });
    if (isTls(options)) this.io = undefined;
  }

  private openTcp(io: IOClass, options: Record<string, unknown>): void {
    options.onReadable = (count: number) => this.onReadable(count);
    options.onWritable = (room: number) => this.onWritable(room);
    options.onError = () => this.onError();
    this.io = io;
    try {
      this.socket = construct(io, options);
    } catch (error) {
      this.end("unreachable", `no socket could be opened (${(error as Error).message})`);
    }
  }

  private lose(): void {
    this.end("lost", "the connection was reset, or the link was lost");
  }

  private release(): void {
    this.socket?.close();
    this.socket = undefined;
  }

  private heard(): void {
    if (this.patience) this.heardAt = now();
    this.tell();
  }

  private tell(): void {
    try {
      this.owner?.changed();
    } catch (error) {
      if (!(error instanceof NetworkError)) return fault(error, this);
      this.readable = 0;
      this.end(error.code, error.message);
    }
  }

  private tellLater(): void {
    if (this.isDeferred || !this.owner) return;
    this.isDeferred = true;
    defer(this);
  }
}
