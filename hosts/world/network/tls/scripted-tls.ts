/** A scripted server's end of TLS. */
import { X509Certificate } from "node:crypto";
import { checkChoice, checkOptions, refuse } from "../../../../src/core/checks.js";
import type { Certificate } from "../../../../src/net/certificate.js";
import { certificatesIn, type Credential } from "../../../../src/net/tls-credentials.js";
import * as tls from "../../../../src/net/tls-handshake.js";
import { CLOSE_NOTIFY, FINISH, fatalAlert, message, RecordReader, seal, unseal, withCount } from "./records.js";
import { commonRoot, makeCertificate } from "./scripted-certificates.js";

export interface ServerTlsOptions {
  /** The name or address in its certificate. Default: the host. */
  name?: string;
  /** Whose it is: a common root's by default, an "unknown" one's, or that of the certificate that the firmware has as `ca`. */
  authority?: Credential;
  /** When the certificate is valid. Default: from 2000 on. */
  from?: Date | string;
  to?: Date | string;
  /** It then wants the device's certificate, signed by this one. */
  clientAuthority?: Credential;
  /** The oldest that it speaks. Default "1.2". */
  minVersion?: "1.2" | "1.3";
}

/** @internal */
export interface ServerTls {
  /** Its answer to a hello. */
  readonly flight: Buffer;
  /** When its authority became valid, in ms since 1970. */
  readonly authorityFrom: number;
  readonly clientAuthorities: readonly Certificate[] | undefined;
}

/** @internal */
export interface TlsEnds {
  toChip(records: Uint8Array): void;
  established(): void;
  received(bytes: Uint8Array): void;
  /** `isPlain` if the firmware does not speak TLS. */
  failed(isPlain: boolean): void;
}

const UNKNOWN_CA = 48;
/** Version 1.2, the random bytes, no session, ECDHE with RSA and AES-GCM, and no compression. */
const HELLO = Buffer.concat([Buffer.of(3, 3), Buffer.alloc(33), Buffer.of(0xc0, 0x2f, 0)]);
/** A point on P-256, signed with SHA-256 and RSA. */
const EXCHANGE = [
  Buffer.of(3, 0, 23),
  withCount(1, Buffer.alloc(65)),
  Buffer.of(4, 1),
  withCount(2, Buffer.alloc(256)),
];

/** @internal */
export function certificateMessage(chain: readonly Uint8Array[]): Buffer {
  return message(tls.CERTIFICATE, withCount(3, ...chain.map((each) => withCount(3, each))));
}

/** @internal */
export function serverTls(subject: string, host: string, given: true | ServerTlsOptions): ServerTls {
  const options = given === true ? {} : given;
  checkOptions(subject, options, "name authority from to clientAuthority minVersion");
  const { name = host, authority, clientAuthority, minVersion = "1.2" } = options;
  checkChoice(subject, "minVersion", minVersion, "1.2 1.3");
  const [from, to] = (["from", "to"] as const).map((key) => timeIn(subject, key, options[key]));
  const isOwn = authority !== undefined && authority !== "unknown";
  const root = authority ? makeCertificate({ name: "An unknown root", isAuthority: true }) : commonRoot();
  const issuer = isOwn
    ? certificatesIn(subject, "authority", authority)[0]
    : makeCertificate({ name: "An intermediate authority", issuer: root, isAuthority: true });
  const clientAuthorities =
    clientAuthority === undefined ? undefined : certificatesIn(subject, "clientAuthority", clientAuthority);
  const flight = Buffer.concat([
    message(tls.SERVER_HELLO, HELLO),
    // What may sign nothing can only be the server's own.
    certificateMessage([
      ...(issuer.depth < 0 ? [] : [makeCertificate({ name, issuer, from, to }).bytes]),
      issuer.bytes,
    ]),
    message(tls.KEY_EXCHANGE, ...EXCHANGE),
    ...(clientAuthorities ? [message(tls.CERTIFICATE_REQUEST)] : []),
    message(tls.HELLO_DONE),
  ]);
  return {
    flight: minVersion === "1.2" ? flight : fatalAlert(tls.BAD_VERSION),
    authorityFrom: issuer.from,
    clientAuthorities,
  };
}

function timeIn(subject: string, name: string, date: Date | string | undefined): number | undefined {
  if (date === undefined) return undefined;
  const time = new Date(date).getTime();
  return time >= 0 ? time : refuse(subject, name, "a date, 1970 or later", date);
}

/** @internal One connection's. */
export class ScriptedTls {
  private readonly reader = new RecordReader();
  /** What a script has sent before the handshake's end. */
  private readonly early: Uint8Array[] = [];
  private state: "new" | "hello" | "keys" | "finishing" | "established" | "failed" = "new";

  constructor(
    private readonly settings: ServerTls,
    private readonly ends: TlsEnds,
  ) {}

  send(bytes: Uint8Array): void {
    if (this.state === "established") this.ends.toChip(seal(bytes));
    else this.early.push(seal(bytes));
  }

  close(): void {
    if (this.state === "established") this.ends.toChip(CLOSE_NOTIFY);
  }

  /** What the firmware's last bytes carry. Undefined if they begin within a record. */
  dataIn(last: Buffer): Buffer | undefined {
    if (this.state !== "established") return Buffer.alloc(0);
    const reader = new RecordReader();
    const records = reader.add(last);
    return last[0] === tls.DATA && reader.wanted === tls.HEADER ? Buffer.concat(records.map(unseal)) : undefined;
  }

  receive(bytes: Uint8Array): void {
    if (this.state === "new" && bytes[0] !== tls.HANDSHAKE) return this.fail(true);
    if (this.state === "new") this.state = "hello";
    for (const record of this.reader.add(bytes)) this.take(record);
  }

  private take(record: Buffer): void {
    const { state, ends, settings } = this;
    if (state === "established") ends.received(unseal(record));
    else if (state === "hello") {
      this.state = "keys";
      ends.toChip(settings.flight);
      if (settings.flight[0] === tls.ALERT) this.fail();
    } else if (state === "finishing") {
      this.state = "established";
      ends.toChip(Buffer.concat([FINISH, ...this.early.splice(0)]));
      ends.established();
    } else if (state === "keys" && record[0] === tls.CHANGE_CIPHER) this.state = "finishing";
    else if (state === "keys" && record[tls.HEADER] === tls.CERTIFICATE) this.checkClient(record);
  }

  private checkClient(record: Buffer): void {
    const parse = ({ bytes }: Certificate): X509Certificate => new X509Certificate(bytes);
    const chain = tls.chainIn(record.subarray(tls.HEADER + 4)).map(parse);
    const authorities = this.settings.clientAuthorities!.map(parse);
    const isTrusted = (at: number): boolean =>
      at < chain.length &&
      (authorities.some(({ publicKey }) => chain[at].verify(publicKey)) ||
        (isTrusted(at + 1) && chain[at].verify(chain[at + 1].publicKey)));
    if (isTrusted(0)) return;
    this.ends.toChip(fatalAlert(chain.length > 0 ? UNKNOWN_CA : tls.HANDSHAKE_FAILURE));
    this.fail();
  }

  private fail(isPlain = false): void {
    this.state = "failed";
    this.ends.failed(isPlain);
  }
}
