/** Reads DER, the encoding of certificates and keys. What it gives are views, not copies. */

export const BOOLEAN = 1;
export const INTEGER = 2;
export const BITS = 3;
export const OCTETS = 4;
export const OID = 6;
export const SEQUENCE = 0x30;

/** Each method takes the next element, and throws if there is none or if it lacks the tag that was given. */
export class Der {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** The next element's. Undefined at the end. */
  get tag(): number | undefined {
    return this.bytes[this.at];
  }

  content(tag?: number): Uint8Array {
    const { bytes } = this;
    const isWanted = tag === undefined || tag === this.tag;
    let start = this.at + 2;
    let length = bytes[start - 1];
    if (length > 0x7f) {
      const end = start + length - 0x80;
      for (length = 0; start < end; start++) length = length * 256 + bytes[start];
    }
    this.at = start + length;
    if (isWanted && this.at <= bytes.length) return bytes.subarray(start, this.at);
    throw new SyntaxError("a certificate or a key is malformed");
  }

  /** With its tag and length. */
  whole(tag?: number): Uint8Array {
    const start = this.at;
    this.content(tag);
    return this.bytes.subarray(start, this.at);
  }

  enter(tag = SEQUENCE): Der {
    return new Der(this.content(tag));
  }

  /** The bytes of an object identifier, in decimal with commas. */
  oid(): string {
    return this.content(OID).join();
  }
}

export function isSame(first: Uint8Array, second: Uint8Array): boolean {
  return first.length === second.length && first.join() === second.join();
}
