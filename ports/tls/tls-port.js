/** The `TlsPort` of src/net/tls-port.ts, on the SDK's cryptography. Preloading it is what installs it. */
import { Digest } from "crypt";
import ECDSA from "ecdsa";
import PKCS1_5 from "pkcs1_5";
import Resource from "Resource";
import CertificateManager from "ssl/cert";
import Timer from "timer";
import X509 from "x509";

globalThis.xsRtosTlsPort = Object.freeze({
  root(keyId) {
    // The index lists every root that the SDK has, linked or not.
    const name = `ca${CertificateManager.prototype.getIndex("ca.ski", keyId)}.der`;
    return Resource.exists(name) ? new Uint8Array(new Resource(name)) : undefined;
  },
  verify(issuer, hash, signed, signature) {
    const key = X509.decodeSPKI(issuer);
    const digest = new Digest(hash).process(signed);
    if (!key.curve) return new PKCS1_5(key, false, []).verify(digest, signature);
    // ECDSA uses only as much of the digest as the curve is wide, which the SDK leaves to its caller.
    return new ECDSA(key.pub, key.curve).verify(digest.slice(0, key.curve.orderSize), signature, true);
  },
  later(callback) {
    Timer.set(callback);
  },
});
