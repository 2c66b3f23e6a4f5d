/** "crypt". Its digests are Node's, and its ciphers are not simulated. */
import { createHash, type Hash } from "node:crypto";
import { type ByteBuffer, bytesOf } from "./arguments.js";
import { notSimulated } from "./handle.js";

const BLOCK_BYTES = new Map(Object.entries({ MD5: 64, SHA1: 64, SHA224: 64, SHA256: 64, SHA384: 128, SHA512: 128 }));

export class Digest {
  readonly #type: string;
  #hash: Hash;

  constructor(type: string) {
    if (!BLOCK_BYTES.has(type))
      throw new Error(`crypt: unsupported digest: give one of ${[...BLOCK_BYTES.keys()].join(", ")}.`);
    this.#type = type;
    this.#hash = createHash(type);
  }

  get blockSize(): number {
    return BLOCK_BYTES.get(this.#type)!;
  }

  get outputSize(): number {
    return createHash(this.#type).digest().length;
  }

  write(data: string | ByteBuffer): void {
    this.#hash.update(typeof data === "string" ? data : bytesOf(data));
  }

  update(data: string | ByteBuffer): void {
    this.write(data);
  }

  /** Unless there is `more`, only `reset` may follow. */
  close(more?: boolean): ArrayBuffer {
    return new Uint8Array((more ? this.#hash.copy() : this.#hash).digest()).buffer;
  }

  reset(): void {
    this.#hash = createHash(this.#type);
  }

  process(...parts: (string | ByteBuffer)[]): ArrayBuffer {
    this.reset();
    for (const part of parts) this.write(part);
    return this.close();
  }
}

export const BlockCipher = notSimulated("BlockCipher");
export const GHASH = notSimulated("GHASH");
export const Mode = notSimulated("Mode");
export const StreamCipher = notSimulated("StreamCipher");

export default Object.freeze({ Digest, BlockCipher, Mode, StreamCipher, GHASH });
