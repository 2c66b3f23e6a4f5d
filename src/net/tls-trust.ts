/**
 * Whether a server's certificates lead to a root that is trusted. The SDK's own check goes on past a bad signature,
 * takes any certificate for an authority, and refuses a server that sends only one, so only its arithmetic is used.
 */
import { Certificate, commonNameIn } from "./certificate.js";
import { Der, INTEGER } from "./der.js";
import { NetworkError } from "./network-error.js";
import type { TlsPort } from "./tls-port.js";

export interface Trust {
  /** The name or address that the server must have. */
  readonly host: string;
  readonly ownRoots: readonly Certificate[];
  readonly usesLinkedRoots: boolean;
}

/** Throws a `NetworkError` unless they do. `sent` begins with the server's own. It yields before each signature. */
export function* checkChain(
  port: TlsPort,
  trust: Trust,
  sent: Certificate[],
  now: number,
): Generator<void, void, void> {
  const { host, ownRoots } = trust;
  let child = sent.shift();
  if (!child) throw distrust("the server sent no certificate");
  if (!child.isFor(host.toLowerCase(), ownRoots.length > 0))
    throw distrust(`${named(child)} is not for ${host}. Connect by a name that it lists`);
  if (!child.hasUsableKey)
    throw distrust(`${named(child)} must have a key of P-256, or RSA of up to 4096 bits with the usual exponent`);
  let staleRoot: NetworkError | undefined;
  for (let depth = 0; ; depth++) {
    const stale = outOfDate(child, now);
    if (stale) throw stale;
    if (ownRoots.some((root) => isSame(root.bytes, child!.bytes))) return;
    checkUse(child);
    const issued = (each: Certificate): boolean => isSame(each.subject, child!.issuer);
    const linked = trust.usesLinkedRoots && child.issuerKeyId && port.root(child.issuerKeyId);
    for (const root of linked ? [...ownRoots, new Certificate(linked)] : ownRoots) {
      if (!issued(root)) continue;
      yield;
      if (!isSignedBy(port, child, root)) continue;
      // Another root may yet be in date, as when a bundle has an old one and its renewal.
      staleRoot = outOfDate(root, now);
      if (!staleRoot) return;
    }
    // A root that the server sends is worth no more than one that it leaves out.
    const index = sent.findIndex((each) => issued(each) && !isSame(each.subject, each.issuer));
    if (index < 0) throw staleRoot ?? unknownRoot(trust, child);
    const issuer: Certificate = sent.splice(index, 1)[0];
    if (issuer.depth < depth) throw distrust(`${named(issuer)} may not sign ${named(child)}`);
    yield;
    if (!isSignedBy(port, child, issuer)) throw distrust(`the signature of ${named(child)} is false`);
    child = issuer;
  }
}

/** The SDK's ECDSA does not refuse an r of 0, which would fit any key and any message. */
export function isBlankEcdsa(signature: Uint8Array): boolean {
  return !new Der(signature).enter().content(INTEGER).some(Boolean);
}

export function distrust(reason: string): NetworkError {
  return new NetworkError("certificate", reason);
}

function isSignedBy(port: TlsPort, child: Certificate, issuer: Certificate): boolean {
  if (!child.hash || !issuer.hasUsableKey)
    throw distrust(
      `${named(child)} must be signed with SHA-2, and with P-256, P-384, or RSA (not PSS) of up to 4096 bits with the usual exponent`,
    );
  if (!issuer.modulus && isBlankEcdsa(child.signature)) return false;
  return port.verify(issuer.bytes, child.hash, child.signed, child.signature);
}

function outOfDate(certificate: Certificate, now: number): NetworkError | undefined {
  const { from, to } = certificate;
  if (from <= now && now <= to) return undefined;
  const what = now < from ? `is not valid until ${dateOf(from)}` : `expired at ${dateOf(to)}`;
  return distrust(`${named(certificate)} ${what}, and the clock says ${dateOf(now)}. Mend whichever is wrong`);
}

function checkUse(certificate: Certificate): void {
  if (!certificate.isForServers) throw distrust(`${named(certificate)} is not for servers`);
  if (certificate.hasUnknownLimit)
    throw distrust(`${named(certificate)} has limits that cannot be checked. Give it as ca`);
}

function unknownRoot({ usesLinkedRoots }: Trust, child: Certificate): NetworkError {
  const which = usesLinkedRoots ? "not a linked root" : "not in ca";
  return distrust(
    `${named(child)} is from "${commonNameIn(child.issuer)}", which is ${which}. ` +
      "Give the server's root as ca, and have the server send its whole chain",
  );
}

function named({ subject }: Certificate): string {
  return `the certificate "${commonNameIn(subject)}"`;
}

function dateOf(time: number): string {
  return new Date(time).toISOString();
}

export function isSame(first: Uint8Array, second: Uint8Array): boolean {
  return first.length === second.length && first.join() === second.join();
}
