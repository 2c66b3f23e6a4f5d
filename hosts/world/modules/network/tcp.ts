/** "embedded:io/socket/tcp" */
import { Socket, type SocketOptions } from "./socket.js";

export default class TCP extends Socket {
  constructor(options: SocketOptions) {
    super(options, undefined);
  }
}
