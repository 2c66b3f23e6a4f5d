/**
 * Whether a server's certificates lead to a root that is trusted. The SDK's own check goes on past a bad signature,
 * takes any certificate for an authority, and refuses a server that sends only one, so only its arithmetic is used.
 */
import { commonNameIn, isAllowed, isNamed } from "./certificate-names.js";
import { Certificate } from "./certificate.js";
import { Der, INTEGER, isSame } from "./der.js";
import { NetworkError } from "./network-error.js";
import type { TlsPort } from "./tls-port.js";

export interface Trust {
  /** The name or address that the server must have. */
  readonly host: string;
  readonly ownRoots: readonly Certificate[];
  readonly usesLinkedRoots: boolean;
}

const USABLE_KEY = "P-256, P-384, or RSA of 1024 to 4096 bits with the usual exponent";
/** In bytes, with one for the sign. */
const MAX_ECDSA_NUMBER = 384 / 8 + 1;

/** Throws a `NetworkError` unless they do. `sent` begins with the server's own. It yields before each signature. */
export function* checkChain(
  port: TlsPort,
  trust: Trust,
  sent: Certificate[],
  now: number,
): Generator<void, void, void> {
  const { ownRoots } = trust;
  const host = trust.host.toLowerCase();
  let child = sent.shift();
  if (!child) throw distrust("the server sent no certificate");
  // No public authority has named a server by the common name alone for years, but a home-made one often does.
  if (!isNamed(host, child.names, ownRoots.length > 0 ? commonNameIn(child.subject) : ""))
    throw distrust(`${named(child)} is not for ${trust.host}. Connect by a name that it lists`);
  let flaw = child.mayShakeHands ? flawOf(child, now) : `${named(child)} is not for servers`;
  if (flaw) throw distrust(flaw);
  if (ownRoots.some((root) => isSame(root.bytes, child!.bytes))) return;

  for (let depth = 0; ; depth++) {
    const issued = (each: Certificate): boolean => isSame(each.subject, child!.issuer);
    const flawAsIssuer = (each: Certificate): string | undefined => {
      if (each.depth < depth) return `${named(each)} may not sign ${named(child!)}`;
      if (each.constraints && !isAllowed(host, each.constraints)) return `${named(each)} may not vouch for ${host}`;
      return flawOf(each, now);
    };
    // Of several that have one name, such as an old one and its renewal, any good one will do.
    const linked = trust.usesLinkedRoots && child.issuerKeyId && port.root(child.issuerKeyId);
    for (const root of linked ? [...ownRoots, new Certificate(linked)] : ownRoots) {
      if (!issued(root)) continue;
      const rootFlaw = flawAsIssuer(root);
      flaw = rootFlaw ?? flaw;
      if (rootFlaw) continue;
      yield;
      if (isSignedBy(port, child, root)) return;
    }
    // A root that the server sends is worth no more than one that it leaves out.
    const issuers: Certificate[] = sent.filter((each) => issued(each) && !isSame(each.subject, each.issuer));
    const issuer = issuers.find((each) => !flawAsIssuer(each));
    if (!issuer) throw distrust(flaw ?? (issuers[0] ? flawAsIssuer(issuers[0])! : unknownRoot(trust, child)));
    yield;
    if (!isSignedBy(port, child, issuer)) throw distrust(`the signature of ${named(child)} is false`);
    child = sent.splice(sent.indexOf(issuer), 1)[0];
  }
}

/**
 * Whether both numbers are positive, and no wider than a curve. The SDK's ECDSA checks neither: an r of 0 could fit any
 * key and any message, and an s of 0 keeps it in a loop until the watchdog bites.
 */
export function isSoundEcdsa(signature: Uint8Array): boolean {
  const numbers = new Der(signature).enter();
  const isSound = (number: Uint8Array): boolean =>
    number.length <= MAX_ECDSA_NUMBER && number[0] < 0x80 && number.some(Boolean);
  return isSound(numbers.content(INTEGER)) && isSound(numbers.content(INTEGER));
}

export function distrust(reason: string): NetworkError {
  return new NetworkError("certificate", reason);
}

function isSignedBy(port: TlsPort, child: Certificate, issuer: Certificate): boolean {
  if (!child.hash) throw distrust(`${named(child)} must be signed with SHA-2, by ECDSA or RSA (not PSS)`);
  if (!issuer.modulus && !isSoundEcdsa(child.signature)) return false;
  return port.verify(issuer.bytes, child.hash, child.signed, child.signature);
}

/** Why it can have no place in a chain, if so. */
function flawOf(certificate: Certificate, now: number): string | undefined {
  const { from, to } = certificate;
  if (!certificate.hasUsableKey) return `${named(certificate)} must have a key of ${USABLE_KEY}`;
  if (!certificate.isForServers) return `${named(certificate)} is not for servers`;
  if (certificate.hasUnknownLimit) return `${named(certificate)} has a critical extension that cannot be checked`;
  if (from <= now && now <= to) return undefined;
  const what = now < from ? `is not valid until ${dateOf(from)}` : `expired at ${dateOf(to)}`;
  return `${named(certificate)} ${what}, and the clock says ${dateOf(now)}. Mend whichever is wrong`;
}

function unknownRoot({ usesLinkedRoots }: Trust, child: Certificate): string {
  const which = usesLinkedRoots ? "not a linked root" : "not in ca";
  return (
    `${named(child)} is from "${commonNameIn(child.issuer)}", which is ${which}. ` +
    "Give the server's root as ca, and have the server send its whole chain"
  );
}

function named({ subject }: Certificate): string {
  return `the certificate "${commonNameIn(subject)}"`;
}

function dateOf(time: number): string {
  return new Date(time).toISOString();
}
