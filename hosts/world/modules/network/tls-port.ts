/** The simulated chip's `TlsPort`, on Node's cryptography. */
import { verify, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { TlsPort } from "../../../../src/net/tls-port.js";
import { input } from "../../../project/inputs.js";
import { COMMON_ROOTS } from "../../../project/tls-support.js";
import { currentLayout, requireDevices } from "../../devices/current.js";
import { commonRoot, scriptedSignature } from "../../network/tls/scripted-certificates.js";

const SUBJECT = "TLS";
let realRoots: Buffer[] | undefined;

const isReal = (): boolean => requireDevices(SUBJECT).network.acceptsAnyone;

/** Node's copies of those that a build links, and any other of the SDK's that the manifest names. */
function linkedRoots(): Uint8Array[] {
  if (!isReal()) return [commonRoot().bytes];
  const names = Object.values(COMMON_ROOTS);
  realRoots ??= (createRequire(import.meta.url)("node:tls") as typeof import("node:tls")).rootCertificates
    .map((pem) => new X509Certificate(pem))
    .filter(({ subject }) => subject.split("\n").some((part) => names.includes(part.slice("CN=".length))))
    .map(({ raw }) => raw);
  const added = Object.entries(currentLayout().resources).filter(([name]) => /^ca\d+\.der$/.test(name));
  return [...realRoots, ...added.map(([, { file }]) => readFileSync(input(file)))];
}

export const simulatedTlsPort: TlsPort = {
  root(keyId) {
    const root = linkedRoots().find((each) => Buffer.from(each).includes(Buffer.from(keyId)));
    return root && new Uint8Array(root);
  },
  verify(issuer, hash, signed, signature) {
    if (!isReal() && scriptedSignature(issuer, signed).equals(signature)) return true;
    return verify(hash, signed, new X509Certificate(issuer).publicKey, signature);
  },
  isMadeUp: (key) => !isReal() && requireDevices(SUBJECT).madeUp.includes(key),
  later(callback) {
    requireDevices(SUBJECT).boot.timers.add(callback, 0, 0);
  },
};
