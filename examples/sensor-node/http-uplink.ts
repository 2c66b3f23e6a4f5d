/** Posts each report as JSON, with Moddable's ECMA-419 HTTP client. */
import HTTPClient, { type ClientOptions } from "embedded:network/http/client";
import type { Uplink } from "./sensor-node.js";

declare const device: { network: { http: Pick<ClientOptions, "dns" | "socket"> } };

export function httpUplink(host: string, port: number, path: string): Uplink {
  const { dns, socket } = device.network.http;
  let client: HTTPClient | undefined;
  let resolver: { close(): void } | undefined;

  // Closing a client leaves its name look-up running, which would open a socket later.
  function Resolver(options: unknown): unknown {
    return (resolver = new dns.io(options));
  }

  function abort(): void {
    client?.close();
    resolver?.close();
    client = resolver = undefined;
  }

  return {
    abort,
    send: (report) =>
      new Promise<void>((resolve, reject) => {
        const body = ArrayBuffer.fromString(JSON.stringify(report));
        let written = 0;
        let status = 0;
        client = new HTTPClient({ dns: { ...dns, io: Resolver }, socket, host, port });
        client.request({
          method: "POST",
          path,
          headers: new Map([
            ["content-type", "application/json"],
            ["content-length", String(body.byteLength)],
          ]),
          onWritable(room) {
            const part = new Uint8Array(body, written, Math.min(room, body.byteLength - written));
            written += part.length;
            this.write(part);
          },
          onHeaders: (code) => (status = code),
          onReadable(count) {
            this.read(count);
          },
          onDone() {
            if (status >= 200 && status < 300) resolve();
            else reject(new Error(status ? `${host} answered ${status}` : `cannot reach ${host}`));
          },
        });
        // The client goes on using itself after its callbacks return, so it is closed in a later job.
      }).finally(abort),
  };
}
