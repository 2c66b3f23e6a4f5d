/**
 * Node's TLS on a real connection, for the model of the TLS socket. The firmware is shown the server's own handshake,
 * so it judges the real certificates as a chip does, and nothing of its own is sent unless it accepts them.
 */
import { createPrivateKey, constants, X509Certificate } from "node:crypto";
import { isIP, type Socket } from "node:net";
import { Duplex } from "node:stream";
import { connect } from "node:tls";
import { ALERT, CHANGE_CIPHER, DATA, HANDSHAKE } from "../../../../src/net/tls-handshake.js";
import { CLOSE_NOTIFY, fatalAlert, FINISH, type Offer, RecordReader, seal, unseal } from "./records.js";

/** The SDK's, in its order, as ports/tls/manifest.json and src/net/tls.ts leave them. */
const SPEECH = {
  minVersion: "TLSv1.2",
  maxVersion: "TLSv1.2",
  ecdhCurve: "P-256:P-384",
  sigalgs: "ECDSA+SHA256:RSA+SHA256",
  ciphers:
    "AES128-SHA:AES256-SHA:AES128-SHA256:AES256-SHA256:" +
    "ECDHE-RSA-AES128-SHA256:ECDHE-RSA-AES128-GCM-SHA256:ECDHE-ECDSA-AES128-GCM-SHA256",
  secureOptions: constants.SSL_OP_NO_TICKET | constants.SSL_OP_LEGACY_SERVER_CONNECT,
} as const;
const BAD_RECORD_MAC = 20;

/** Takes over `socket`, and gives the stream of the model's records that stands for it. */
export function realTls(socket: Socket, { serverName, protocols, certificates, key }: Offer): Duplex {
  const fromServer = new RecordReader();
  const fromChip = new RecordReader();
  let isTls: boolean | undefined;
  let isEncrypted = false;
  let lastKind = 0;
  let hasEnded = false;
  const show = (records: Uint8Array): boolean => hasEnded || chip.push(records);
  const end = (last?: Buffer): void => {
    if (last) show(last);
    if (!hasEnded) chip.push(null);
    hasEnded = true;
  };

  const tap = new Duplex({
    read: () => socket.resume(),
    write: (bytes, _, done) => socket.write(bytes, () => done()),
  });
  const secure = connect({
    ...SPEECH,
    socket: tap,
    rejectUnauthorized: false,
    servername: isIP(serverName) ? undefined : serverName,
    ALPNProtocols: protocols.length > 0 ? protocols.map(String) : undefined,
    cert: key && certificates.map((each) => String(new X509Certificate(each))).join(""),
    key: key && createPrivateKey({ key, format: "der", type: "pkcs8" }).export({ format: "pem", type: "pkcs8" }),
  });
  const chip: Duplex = new Duplex({
    allowHalfOpen: false,
    read: () => secure.resume(),
    write(bytes, _, done) {
      const data = fromChip.add(bytes).filter(([kind]) => kind === DATA);
      if (data.length > 0) secure.write(Buffer.concat(data.map(unseal)), () => done());
      else done();
    },
    // The SDK sends no close_notify.
    final: (done) => socket.end(() => done()),
    destroy: (error, done) => (socket.destroy(), secure.destroy(), done(error)),
  });

  socket.on("data", (bytes: Buffer) => {
    // What is not TLS at all would never make a record.
    if (!(isTls ??= bytes[0] === HANDSHAKE || bytes[0] === ALERT)) return void show(bytes);
    for (const record of fromServer.add(bytes)) {
      lastKind = record[0];
      isEncrypted ||= lastKind === CHANGE_CIPHER;
      if (!isEncrypted) show(record);
    }
    if (!tap.push(bytes)) socket.pause();
  });
  socket.on("close", () => tap.push(null));
  secure
    .on("secureConnect", () => show(FINISH))
    .on("data", (bytes: Buffer) => show(seal(bytes)) || secure.pause())
    // Node does not tell close_notify from the end of TCP, but any other alert is an error to it.
    .on("end", () => end(isEncrypted && lastKind === ALERT ? CLOSE_NOTIFY : undefined))
    .on("error", ({ code }: NodeJS.ErrnoException) =>
      end(code?.startsWith("ERR_SSL") ? fatalAlert(BAD_RECORD_MAC) : undefined),
    );
  return chip;
}
