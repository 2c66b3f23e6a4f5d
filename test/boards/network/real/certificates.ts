import { execFileSync } from "node:child_process";
import { folderWith, readText } from "../../../support/folders.js";

/** A new authority with a server's and a client's certificate, and a stranger who has signed neither. */
export function makeCertificates() {
  const folder = folderWith({}, "certificates");
  function make(name: string, ...more: string[]) {
    const key = ["-newkey", "rsa:2048", "-noenc", "-keyout", `${name}.key`];
    const words = ["req", "-x509", ...key, "-subj", `/CN=${name}`, "-out", `${name}.pem`, ...more];
    execFileSync("openssl", words, { cwd: folder, stdio: "pipe" });
    const path = `${folder}/${name}`;
    return { path, cert: readText(`${path}.pem`), key: readText(`${path}.key`) };
  }
  const signed = ["-CA", "authority.pem", "-CAkey", "authority.key", "-addext", "basicConstraints=CA:FALSE"];
  return {
    authority: make("authority"),
    stranger: make("stranger"),
    server: make("localhost", ...signed, "-addext", "subjectAltName=DNS:localhost"),
    misnamed: make("elsewhere", ...signed, "-addext", "subjectAltName=DNS:elsewhere.example"),
    client: make("node", ...signed),
  };
}
