/**
 * "embedded:io/socket/tcp/tls". Like the SDK's it opens `options.TCP.io`, holds one record at a time, and fails by
 * throwing from that socket's callbacks. It encrypts nothing, and takes none of the chip's heap or time.
 */
import { Certificate } from "../../../../src/net/certificate.js";
import * as tls from "../../../../src/net/tls-handshake.js";
import { checkChain } from "../../../../src/net/tls-trust.js";
import { MAX_PLAIN } from "../../../../src/net/tls.js";
import { NO_TLS_ON_ESP8266 } from "../../../project/tls-support.js";
import { FINISH, makeHello, message, RecordReader, seal, unseal } from "../../network/tls/records.js";
import { certificateMessage } from "../../network/tls/scripted-tls.js";
import { type ByteBuffer, bytesOf, Handle, type IOOptions } from "../handle.js";
import { simulatedTlsPort } from "./tls-port.js";

interface Secure {
  serverName?: string;
  verify?: boolean;
  certificate?: ByteBuffer;
  clientCertificates?: ByteBuffer[];
  clientKey?: ByteBuffer;
  applicationLayerProtocolNegotiation?: string | string[];
}

interface Callbacks {
  onReadable?(count: number): void;
  onWritable?(room: number): void;
  onError?(): void;
}

interface Tcp {
  /** By count: firmware on an emulated board could fill only its own copy of a buffer. */
  read(count: number): ArrayBuffer;
  write(bytes: Uint8Array): number | undefined;
  close(): void;
}

interface TlsOptions extends IOOptions, Callbacks {
  host?: string;
  secure?: Secure;
  TCP: { io: new (options: Callbacks) => Tcp };
}

const FORMATS = ["buffer", "number"];
/** The SDK's two guesses at a record's overhead. The second is too small for CBC. */
const OVERHEAD = { told: 96, returned: 32 };
const CLIENT_KEY_EXCHANGE = message(16, Buffer.alloc(66));

const copyOf = (buffer: ByteBuffer): Buffer => Buffer.from(bytesOf(buffer));

class TLSError extends Error {
  override name = "TLS";
}

export default class TLSSocket {
  readonly #handle: Handle;
  readonly #callbacks: Callbacks;
  readonly #tcp: Tcp;
  readonly #reader = new RecordReader();
  readonly #offer: ReturnType<typeof makeHello>;
  readonly #verify: ((chain: Certificate[]) => void) | undefined;
  readonly #certificates: Buffer[];
  readonly #readLater: () => void;
  #state: "connecting" | "shaking" | "finishing" | "ready" = "connecting";
  #isAskedForCertificate = false;
  #readable = 0;
  #room = 0;
  #data: Uint8Array | undefined;
  #format = FORMATS[0];

  constructor(options: TlsOptions) {
    const handle = (this.#handle = new Handle("TLSSocket", this, options, FORMATS));
    if (handle.chip?.family === "esp8266") {
      handle.note(`The firmware tried to use TLS. ${NO_TLS_ON_ESP8266}`);
      throw new Error(NO_TLS_ON_ESP8266.slice(0, -1));
    }
    const { onReadable, onWritable, onError, secure = {} } = options;
    const serverName = String(secure.serverName ?? options.host);
    this.#callbacks = { onReadable, onWritable, onError };
    this.#certificates = Array.from(secure.clientCertificates ?? [], copyOf);
    this.#verify = secure.verify === false ? undefined : verifier(handle, serverName, secure.certificate);
    this.#readLater = handle.deferred(() => this.#onReadable(this.#readable));
    this.#tcp = new options.TCP.io({
      ...options,
      onReadable: (count) => this.#onReadable(count),
      onWritable: (room) => this.#onWritable(room),
      onError: () => this.#callbacks.onError?.(),
    });
    this.#offer = makeHello({
      serverName,
      protocols: [secure.applicationLayerProtocolNegotiation ?? []].flat().map((each) => Buffer.from(each)),
      certificates: this.#certificates,
      key: secure.clientKey && copyOf(secure.clientKey),
    });
    handle.opened(false, this.#offer.withdraw);
  }

  /** Undefined if no record is waiting. Otherwise a byte, a new buffer, or the count for a buffer that was given. */
  read(into?: number | ByteBuffer): ArrayBuffer | number | undefined {
    const data = this.#data;
    if (!data) return undefined;
    const isByte = this.#format === "number";
    const given = typeof into === "object" && !isByte ? bytesOf(into) : undefined;
    const count = isByte ? 1 : given ? Math.min(given.length, data.length) : ((into as number) ?? data.length);
    if (count > data.length) throw new Error(`invalid: TLS cannot read ${count} bytes, with ${data.length} readable.`);
    const bytes = given ?? new Uint8Array(count);
    bytes.set(data.subarray(0, count));
    this.#data = count < data.length ? data.subarray(count) : undefined;
    if (!this.#data && this.#readable > 0) this.#readLater();
    return isByte ? bytes[0] : given ? count : (bytes.buffer as ArrayBuffer);
  }

  write(buffer: ByteBuffer): number {
    this.#handle.checkOpen();
    const bytes = bytesOf(buffer);
    if (bytes.length > MAX_PLAIN) throw new Error(`too large: TLS writes up to ${MAX_PLAIN} bytes at a time.`);
    this.#send(seal(bytes));
    return Math.max(0, this.#room - OVERHEAD.returned);
  }

  close(): void {
    if (this.#handle.isOpen) this.#tcp.close();
    this.#handle.close();
  }

  get format(): string {
    return this.#format;
  }

  set format(format: string) {
    this.#handle.checkFormat(format);
    this.#format = format;
  }

  #send(...records: Buffer[]): void {
    this.#room = this.#tcp.write(new Uint8Array(Buffer.concat(records))) ?? 0;
  }

  #onWritable(room: number): void {
    this.#room = room;
    if (this.#state === "connecting") {
      this.#state = "shaking";
      this.#send(this.#offer.hello);
    } else if (this.#state === "ready" && room > OVERHEAD.told) this.#callbacks.onWritable?.(room - OVERHEAD.told);
  }

  #onReadable(count: number): void {
    this.#readable = count;
    while (this.#readable > 0 && !this.#data && this.#handle.isOpen) {
      const bytes = new Uint8Array(this.#tcp.read(Math.min(this.#reader.wanted, this.#readable)));
      this.#readable -= bytes.length;
      const [record] = this.#reader.add(bytes);
      if (record) this.#take(record);
      if (record?.[0] === tls.DATA) return;
    }
  }

  #take(record: Buffer): void {
    const [kind, , , , , level, alert] = record;
    if (kind === tls.DATA) this.#callbacks.onReadable?.((this.#data = unseal(record)).length);
    else if (kind === tls.ALERT && alert) throw new TLSError(`alert: ${level}, ${alert}`);
    else if (kind === tls.ALERT) this.#callbacks.onError?.();
    else if (kind === tls.CHANGE_CIPHER) this.#state = "finishing";
    else if (kind !== tls.HANDSHAKE) throw new TLSError("recordProtocol: bad data");
    else if (this.#state === "finishing") {
      this.#state = "ready";
      this.#offer.withdraw();
      this.#onWritable(this.#room);
    } else for (const { kind, body } of tls.messagesIn(record)) this.#shakeHands(kind, body);
  }

  #shakeHands(kind: number, body: Uint8Array): void {
    if (kind === tls.CERTIFICATE) this.#verify?.(tls.chainIn(body));
    else if (kind === tls.CERTIFICATE_REQUEST) this.#isAskedForCertificate = true;
    else if (kind === tls.HELLO_DONE) {
      const own = this.#isAskedForCertificate ? [certificateMessage(this.#certificates)] : [];
      this.#send(...own, CLIENT_KEY_EXCHANGE, FINISH);
    }
  }
}

/** For a firmware that uses the socket itself. It refuses all that the SDK does, and also what the SDK overlooks. */
function verifier(handle: Handle, host: string, root: ByteBuffer | undefined): (chain: Certificate[]) => void {
  const ownRoots = root ? [new Certificate(copyOf(root))] : [];
  return (chain) => {
    try {
      if (chain.length === 1) throw new Error("the SDK needs the server to send its authority's certificate too");
      Array.from(
        checkChain(simulatedTlsPort, { host, ownRoots, usesLinkedRoots: true }, chain, handle.devices.clock.now),
      );
    } catch (error) {
      handle.note(`TLS refused ${host}: ${(error as Error).message}.`);
      throw new TLSError("certificate: auth err");
    }
  };
}
