import { generateKeyPairSync, sign, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Certificate } from "../../../../src/net/certificate.js";

const text = readFileSync(join(process.cwd(), "test/fast/network/tls/certificates.pem"), "utf8");

/** By the names above them in certificates.pem. */
export const PEM: Record<string, string> = Object.fromEntries(
  [...text.matchAll(/^(\w+):\n([^]+?END CERTIFICATE-----\n)/gm)].map(([, name, pem]) => [name, pem]),
);

export const derOf = (name: string) => Buffer.from(new X509Certificate(PEM[name]).raw);

/** The root's certificate with a new key, signed by that key, so that no private key need be stored. */
export function makeIdentity() {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const der = derOf("root");
  const { modulus, signed, signature } = new Certificate(der);
  modulus!.set(Buffer.from(privateKey.export({ format: "jwk" }).n!, "base64url"), 1);
  signature.set(sign("sha256", signed, privateKey));
  return { der, certificate: String(new X509Certificate(der)), privateKey };
}
