/**
 * TLS under a `Transport`. Moddable's TLS socket does the cryptography, but never meets the TCP socket: this stands
 * between them, and hands it one record at a time, only when the last has been read. So it runs only inside our calls,
 * where what it throws is caught, and never sets its own timer or leaves a record behind.
 */
import { isClockSet } from "./clock.js";
import { NetworkError } from "./network-error.js";
import { hasNetworkPort, type IOClass, networkPort, openSocket } from "./network-port.js";
import { certificatesIn, type Credential, keyIn } from "./tls-credentials.js";
import { ALERT, CHANGE_CIPHER, DATA, Handshake, HEADER } from "./tls-handshake.js";
import { IS_TLS_LINKED } from "./tls-linked.js";
import type { TlsPort } from "./tls-port.js";
import type { Trust } from "./tls-trust.js";
import type { Socket, Transport, TransportOptions } from "./transport.js";

/** The most that a record carries, and the most that its header may count (RFC 5246, 6.2). */
export const MAX_PLAIN = 16_384;
const MAX_RECORD = MAX_PLAIN + 2048;
/** The header, and then CBC's IV, MAC and padding, which are more than GCM's nonce and tag. */
const OVERHEAD = HEADER + 16 + 32 + 16;
/** P-256 and P-384. The SDK has both but offers only the first, and a server's own key must be on one that is offered. */
const CURVES = /* @__PURE__ */ Object.freeze([23, 24]);
const NOT_LINKED = 'TLS needs an ESP32, and "xs-rtos/ports/tls/manifest.json" among the manifests';
const CUT_SHORT = "the connection ended without TLS's close_notify, so data may be missing";

/** As `device.network.https` and `.mqtts` have it. */
interface SecureSocketOptions {
  readonly io: IOClass;
  readonly TCP?: { readonly io: IOClass };
  readonly secure?: {
    readonly serverName?: string;
    readonly verify?: boolean;
    readonly certificate?: Credential;
    readonly clientCertificates?: readonly unknown[];
  };
}

interface Callbacks {
  onReadable(count: number): void;
  onWritable(room: number): void;
  onError(): void;
}

type SocketClass = new (options: Callbacks) => Socket;

export function isTls(options: TransportOptions): boolean {
  return !!(options.socket as SecureSocketOptions | undefined)?.TCP;
}

export function checkTlsOptions(subject: string, options: TransportOptions): void {
  if (isTls(options)) {
    if (IS_TLS_LINKED) settingsOf(subject, options);
  } else if (options.ca !== undefined || options.certificate !== undefined || options.key !== undefined) {
    const remedy = "Begin the options with ...device.network.https or ...device.network.mqtts";
    throw new TypeError(`${subject}: ca, certificate and key are for TLS. ${remedy}.`);
  }
}

/** What we are to trust, and the SDK's option `secure`. */
function settingsOf(subject: string, { host, socket, ca, certificate, key }: TransportOptions) {
  const given = (socket as SecureSocketOptions).secure;
  const ownRoots = ca === undefined ? [] : certificatesIn(subject, "ca", ca);
  if (given?.certificate) ownRoots.push(...certificatesIn(subject, "secure.certificate", given.certificate));
  // A full stop at its end makes a name absolute, but is in no certificate.
  const name = given?.serverName ?? (host.endsWith(".") ? host.slice(0, -1) : host);
  const trust: Trust = { host: name, ownRoots, usesLinkedRoots: ca === undefined };
  // The SDK resumes a session by the host's name alone, whatever is now trusted, and then shows no certificate.
  const secure = {
    tls_elliptic_curves: CURVES,
    ...given,
    serverName: name,
    verify: false,
    cache: false,
    certificate: undefined,
  };
  if (certificate !== undefined || key !== undefined) {
    const chain = certificatesIn(subject, "certificate", certificate!);
    const clientKey = mayBeMadeUp(key) ? undefined : keyIn(subject, key!, chain[0]);
    Object.assign(secure, { clientCertificates: chain.map(({ bytes }) => bytes), clientKey });
  }
  return { secure, trust: given?.verify === false ? undefined : trust };
}

/** Before a test has begun its simulation nobody can tell, so a key that is text is judged when it is used. */
function mayBeMadeUp(key: Credential | undefined): boolean {
  return typeof key === "string" && (!hasNetworkPort() || !!networkPort().tls?.()?.isMadeUp?.(key));
}

/** Gives undefined if it has ended the transport already. */
export function openTls(options: TransportOptions, address: string, transport: Transport): Socket | undefined {
  const port = IS_TLS_LINKED && networkPort().tls?.();
  if (!port) return void transport.end("protocol", NOT_LINKED);
  const socket = new TlsSocket(transport, port);
  return socket.open(options, address) ? socket : undefined;
}

class TlsSocket implements Socket {
  /** Undefined once this is closed. */
  private tcp: Socket | undefined;
  private tcpReadable = 0;
  private tcpRoom = 0;
  /** The room with nothing unacknowledged. 0 until TCP has connected. */
  private tcpCapacity = 0;
  private hasTcpEnded = false;
  /** Moddable's TLS socket, and the callbacks that it gave for a TCP socket. */
  private sdk: Socket | undefined;
  private toSdk!: Callbacks;
  /** Undefined once the SDK has finished it. */
  private handshake: Handshake | undefined;
  /** The check of `taken`, while it is under way. */
  private checking: Generator<void, boolean, void> | undefined;
  private readonly header = new Uint8Array(HEADER);
  /** What is being taken from TCP: a header, or during the handshake then its whole record. */
  private taken = this.header;
  private takenCount = 0;
  /** The part of `taken` that the SDK has yet to read. */
  private offered: Uint8Array | undefined;
  /** The rest of a record of data, which the SDK reads straight from TCP. */
  private passing = 0;
  /** What the SDK has decrypted, and the transport has yet to read. */
  private plain = 0;
  /** The SDK writes its half of the handshake whether or not there is room. */
  private readonly unsent: Uint8Array[] = [];
  private hasPeerClosed = false;
  private isAnnounced = false;
  private isStepDue = false;

  constructor(
    private readonly transport: Transport,
    private readonly port: TlsPort,
  ) {}

  open(options: TransportOptions, address: string): boolean {
    const { io, TCP } = options.socket as Required<SecureSocketOptions>;
    let code: "protocol" | "unreachable" = "protocol";
    try {
      const { trust, secure } = settingsOf("TLS", options);
      this.handshake = new Handshake(this.port, trust, !!secure.clientCertificates?.length);
      this.sdk = new (io as SocketClass)(this.sdkOptions(secure));
      if (trust && !isClockSet())
        throw new NetworkError("clock", "the clock is not set, and TLS needs the date. Call syncClock first");
      code = "unreachable";
      this.tcp = openSocket(TCP.io as SocketClass, {
        ...TCP,
        address,
        port: options.port,
        ...this.tcpCallbacks(),
      }) as Socket;
      return true;
    } catch (error) {
      this.close();
      this.fail(error, code);
      return false;
    }
  }

  read(into: Uint8Array): number {
    this.sdk!.read(into);
    this.plain -= into.length;
    if (this.plain === 0 && this.tcpReadable > 0) this.stepLater();
    return into.length;
  }

  write(bytes: Uint8Array): number {
    try {
      this.sdk!.write(bytes);
    } catch (error) {
      this.fail(error);
    }
    return this.sdk ? this.room : 0;
  }

  close(): void {
    this.sdk?.close();
    this.tcp?.close();
    this.sdk = this.tcp = this.checking = undefined;
  }

  /** It is at its most exactly when TCP's is. */
  private get room(): number {
    return Math.max(0, this.tcpRoom - Math.max(OVERHEAD, this.tcpCapacity - MAX_PLAIN));
  }

  private sdkOptions(secure: object): Callbacks {
    const wire: Socket = {
      read: (wanted: Uint8Array | number) => {
        if (typeof wanted === "number") return this.give(new Uint8Array(wanted)).buffer;
        return this.give(wanted).length;
      },
      write: (bytes) => (this.unsent.push(bytes), this.flush(), MAX_PLAIN),
      close() {},
    };
    const connect = (callbacks: Callbacks): Socket => ((this.toSdk = callbacks), wire);
    return {
      secure,
      TCP: {
        // The SDK calls it with `new`, which an arrow function refuses.
        io: function (callbacks: Callbacks) {
          return connect(callbacks);
        },
      },
      onReadable: (count) => void (this.plain = count),
      onWritable: () => void (this.handshake = undefined),
      onError: () => void (this.hasPeerClosed = true),
    } as Callbacks;
  }

  private tcpCallbacks(): Callbacks {
    return {
      onReadable: (count) => {
        this.tcpReadable = count;
        if (!this.isStepDue) this.step();
      },
      onWritable: (room) => this.onRoom(room),
      onError: () => this.onTcpEnd(),
    };
  }

  private onTcpEnd(): void {
    const { tcp: from, transport } = this;
    if (!this.tcpCapacity) return transport.onError();
    if (!from) return;
    try {
      // The driver drops an acknowledgement that comes with the end, but a socket that takes over tells its room.
      if (this.isAnnounced && !transport.isDrained && !this.hasTcpEnded)
        this.tcp = new (from.constructor as SocketClass)({ from, ...this.tcpCallbacks() } as Callbacks);
    } catch {
      // It was reset, and so has nothing to tell.
    }
    this.hasTcpEnded = true;
    this.tcpReadable = 0;
    if (!this.isStepDue) this.step();
  }

  private onRoom(room: number): void {
    const isFirst = !this.tcpCapacity;
    this.tcpRoom = room;
    this.tcpCapacity = Math.max(room, this.tcpCapacity);
    this.flush();
    try {
      if (isFirst) this.toSdk.onWritable(MAX_PLAIN);
    } catch (error) {
      return this.fail(error);
    }
    if (this.isAnnounced) this.transport.onWritable(this.room);
    else if (!this.isStepDue) this.step();
  }

  /** A write that fails leaves no room. The end is told later, after what has arrived. */
  private flush(): void {
    const { unsent } = this;
    while (unsent.length > 0 && this.tcpRoom > 0) {
      const bytes = unsent[0];
      const part = bytes.length > this.tcpRoom ? bytes.subarray(0, this.tcpRoom) : bytes;
      if (part === bytes) unsent.shift();
      else unsent[0] = bytes.subarray(part.length);
      const room = this.writeTcp(part);
      this.tcpRoom = room ?? 0;
      // The SDK's driver for Linux never reports an end that a write has found.
      if (room === undefined && this.handshake) this.hasTcpEnded = true;
    }
  }

  private writeTcp(bytes: Uint8Array): number | undefined {
    try {
      return this.tcp!.write(bytes);
    } catch {
      return undefined;
    }
  }

  private stepLater(): void {
    if (this.isStepDue) return;
    this.isStepDue = true;
    this.port.later(() => {
      this.isStepDue = false;
      this.step();
    });
  }

  /** Each call of the transport may close this. */
  private step(): void {
    const { transport } = this;
    if (!this.tcp) return;
    try {
      if (this.handshake) this.shakeHands(this.handshake);
      else this.decrypt();
    } catch (error) {
      return this.fail(error);
    }
    // The transport takes the first room that it hears of for all that there is.
    if (!this.handshake && !this.isAnnounced && (this.tcpRoom === this.tcpCapacity || this.plain > 0)) {
      this.isAnnounced = true;
      transport.onWritable(this.room);
    }
    // Even a part of a record is a sign of life.
    if (this.tcp) transport.onReadable(this.plain);
    if (!this.tcp || this.isStepDue) return;
    if (this.hasPeerClosed) transport.endAfterLastWord();
    else if (this.hasTcpEnded && this.handshake) this.fail(this.handshake.cut());
    else if (this.hasTcpEnded) transport.endAfterLastWord("lost", CUT_SHORT);
  }

  /** Does one long piece of work at most, so that tasks and the watchdog have their turns between. */
  private shakeHands(handshake: Handshake): void {
    if (!this.checking) {
      if (!this.gather()) return;
      if (this.taken === this.header) {
        this.taken = new Uint8Array(HEADER + this.recordLength(CHANGE_CIPHER));
        this.taken.set(this.header);
        if (!this.gather()) return;
      }
      this.checking = handshake.check(this.taken);
    }
    // eslint-disable-next-line kernel/only-in -- It is no task.
    const { done, value: isWanted } = this.checking.next();
    if (done) {
      this.checking = undefined;
      if (isWanted) this.offer(this.taken, 0);
      this.taken = this.header;
      this.takenCount = 0;
    }
    if (!done || this.tcpReadable > 0) this.stepLater();
  }

  private decrypt(): void {
    while (this.plain === 0 && this.tcpReadable > 0 && !this.hasPeerClosed) {
      if (this.passing > 0) this.offer(undefined, this.passing);
      else if (this.gather()) {
        this.takenCount = 0;
        this.offer(this.header, (this.passing = this.recordLength(ALERT)));
      }
    }
  }

  /** Returns whether `taken` is full. */
  private gather(): boolean {
    const { taken, takenCount } = this;
    const count = Math.min(taken.length - takenCount, this.tcpReadable);
    if (count > 0) this.tcp!.read(taken.subarray(takenCount, takenCount + count));
    this.tcpReadable -= count;
    return (this.takenCount += count) === taken.length;
  }

  private recordLength(lowestKind: number): number {
    const { header } = this;
    const length = (header[3] << 8) | header[4];
    if (header[0] >= lowestKind && header[0] <= DATA && header[1] === 3 && length <= MAX_RECORD) return length;
    throw new NetworkError("protocol", "what the server sent is not TLS. Check the port");
  }

  private offer(taken: Uint8Array | undefined, passing: number): void {
    this.offered = taken;
    this.toSdk.onReadable((taken?.length ?? 0) + Math.min(passing, this.tcpReadable));
  }

  /** The SDK reads a header and then a body, so no read spans `offered` and TCP. */
  private give(into: Uint8Array): Uint8Array {
    const { offered } = this;
    const { length } = into;
    if (offered) {
      into.set(offered.subarray(0, length));
      this.offered = length < offered.length ? offered.subarray(length) : undefined;
    } else {
      this.tcp!.read(into);
      this.tcpReadable -= length;
      this.passing -= length;
    }
    return into;
  }

  private fail(error: unknown, code: "protocol" | "unreachable" = "protocol"): void {
    if (error instanceof NetworkError) this.transport.end(error.code, error.message);
    else this.transport.end(code, `TLS failed (${(error as Error).message})`);
  }
}
