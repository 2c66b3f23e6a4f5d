export type NetworkErrorCode =
  /** The name has no address, or no name server answered. */
  | "dns"
  /** No connection was made. */
  | "unreachable"
  /** The connection broke, or ended too soon. */
  | "lost"
  /** The peer said nothing for too long. */
  | "silent"
  /** The chip does not know the date, which TLS needs. */
  | "clock"
  /** One side did not trust the other's certificate. */
  | "certificate"
  /** The credentials were refused. */
  | "login"
  /** The peer broke the protocol, or passed a limit. */
  | "protocol";

/** Every failure of the network. A bad argument is a `TypeError` or a `RangeError`. */
export class NetworkError extends Error {
  // A field, since assigning to it throws once `Error.prototype` is frozen by preload.
  override readonly name: string = "NetworkError";

  constructor(
    readonly code: NetworkErrorCode,
    message: string,
  ) {
    super(message);
  }
}
