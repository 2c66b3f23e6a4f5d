/** How the HTTP and MQTT clients reach their server: through whatever classes their options name, as the SDK's do. */
import type { ByteBuffer } from "../handle.js";
import { bytesOf } from "../handle.js";
import type { ResolveOptions } from "./resolver.js";
import type { Socket, SocketOptions } from "./socket.js";

export interface ClientOptions {
  host: string;
  port?: number;
  dns: { io: new (options: object) => { resolve(options: ResolveOptions): void } };
  socket: { io: new (options: SocketOptions) => Socket };
}

/** As in the SDK, nothing can call the look-up off. */
export function lookUp(
  options: ClientOptions,
  done: (open: ((rest: SocketOptions) => Socket) | undefined) => void,
): void {
  if (!options.host) throw new Error("host required: give the server's name or address.");
  new options.dns.io(options.dns).resolve({
    host: options.host,
    onResolved: (host, address) => done((rest) => new options.socket.io({ ...options.socket, address, host, ...rest })),
    onError: () => done(undefined),
  });
}

/** Reads no more than `most`, as a count or into a buffer. Returns the count, and what the caller is to get. */
export function readUpTo(
  socket: Socket,
  wanted: number | ByteBuffer | undefined,
  most: number,
): [count: number, result: ArrayBuffer | number | undefined] {
  const given = typeof wanted === "object" ? bytesOf(wanted).subarray(0, most) : undefined;
  const count = given?.length ?? Math.min((wanted as number | undefined) ?? most, most);
  socket.format = "buffer";
  return [count, socket.read(given ?? count)];
}

export function readByte(socket: Socket): number {
  socket.format = "number";
  const byte = socket.read() as number;
  socket.format = "buffer";
  return byte;
}
