/** "embedded:io/socket/tcp/tls". Against a script it costs a handshake's time, and encrypts and verifies nothing. */
import { Socket, type SocketOptions } from "./socket.js";

export default class TLSSocket extends Socket {
  constructor(options: SocketOptions & { secure?: { serverName?: string } }) {
    super(options, String(options?.secure?.serverName ?? options?.host ?? options?.address));
  }
}
