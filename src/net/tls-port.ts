/** What TLS needs of the platform. It is apart, in ports/tls, so that other firmware links none of it. None may use `this`. */
export interface TlsPort {
  /** The linked root whose key has this identifier. */
  root(keyId: Uint8Array): Uint8Array | undefined;
  /** Whether the key in the certificate `issuer` made `signature`, of the digest `hash` of `signed`. */
  verify(issuer: Uint8Array, hash: string, signed: Uint8Array, signature: Uint8Array): boolean;
  /** Only a simulation has it. Whether the key is from secrets.example.json, which a scripted server takes on trust. */
  isMadeUp?(key: string): boolean;
  /** Calls back in a turn of the event loop of its own. */
  later(callback: () => void): void;
}
