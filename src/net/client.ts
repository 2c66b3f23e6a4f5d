/** Opening and closing one of Moddable's HTTP and MQTT clients. */
import { checkInteger, refuse } from "../core/checks.js";

/** One of Moddable's classes, whatever its typings say of its options. */
export type IOClass = new (options: never) => object;

/** Spreading a member of `device.network` supplies `io`, `dns` and `socket`. */
export interface ClientOptions {
  io: IOClass;
  dns: object;
  socket: object;
  host: string;
  port?: number;
}

interface Closable {
  close(): void;
}

export function construct<T>(io: IOClass, options: object): T {
  return new (io as new (options: object) => T)(options);
}

export function checkClientOptions(subject: string, options: ClientOptions, member: string): void {
  const { io, dns, socket, host, port } = options;
  if (typeof io !== "function" || !dns || !socket) {
    throw new TypeError(
      `${subject}: the options need Moddable's client. Begin them with ...device.network.${member}, ` +
        "and include that client's manifest.",
    );
  }
  checkLine(subject, "host", host);
  if (port !== undefined) checkInteger(subject, "port", port, 1, 65535);
}

/** A line break in a request's head would let one value pose as more headers. */
export function checkLine(subject: string, name: string, text: unknown): void {
  if (typeof text === "string" && text && !text.includes("\n") && !text.includes("\r")) return;
  refuse(subject, name, "one line of text", text);
}

/**
 * Closing Moddable's client leaves its name look-up running. When that ends, the HTTP client opens a socket that
 * nobody can close, and the MQTT client throws in the event loop. So this keeps hold of the resolver too.
 */
export class OpenClient<T extends Closable> {
  readonly client: T;
  private resolver: Closable | undefined;

  constructor(options: ClientOptions, callbacks?: object) {
    const dns = options.dns as { io: IOClass };
    const resolver = (this.resolver = construct<Closable>(dns.io, dns));
    // The client calls it with `new`, which an arrow function refuses.
    const io = function (): Closable {
      return resolver;
    };
    try {
      this.client = construct(options.io, { ...options, ...callbacks, dns: { io } });
    } catch (error) {
      resolver.close();
      throw error;
    }
  }

  close(): void {
    this.resolver?.close();
    this.resolver = undefined;
    this.client.close();
  }
}
