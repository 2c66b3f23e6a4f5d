/** "crc" */
import { type ByteBuffer, bytesOf } from "./arguments.js";

type Parameters = [polynomial: number, initial?: number, reflectInput?: boolean, reflectOutput?: boolean, xor?: number];

function reflect(value: number, width: number): number {
  let reflected = 0;
  for (let bit = 0; bit < width; bit++) reflected = (reflected << 1) | ((value >> bit) & 1);
  return reflected;
}

class CRC {
  readonly #width: number;
  readonly #parameters: number[];
  #remainder: number | undefined;

  constructor(width: number, parameters: Parameters) {
    this.#width = width;
    this.#parameters = [0, 1, 2, 3, 4].map((index) => (parameters[index] as number) & ((1 << width) - 1));
    this.#remainder = this.#parameters[1];
  }

  /** Goes on from the last call, until `reset`. */
  checksum(buffer: ByteBuffer): number {
    const width = this.#width;
    const [polynomial, , reflectInput, reflectOutput, xor] = this.#parameters;
    let remainder = this.#open();
    for (const byte of bytesOf(buffer)) {
      remainder ^= (reflectInput ? reflect(byte, 8) : byte) << (width - 8);
      for (let bit = 0; bit < 8; bit++) {
        remainder <<= 1;
        if (remainder >> width) remainder ^= polynomial | (1 << width);
      }
    }
    this.#remainder = remainder;
    return (reflectOutput ? reflect(remainder, width) : remainder) ^ xor;
  }

  /** The SDK's CRC8 returns itself, and its CRC16 nothing. */
  reset(): this | undefined {
    this.#open();
    this.#remainder = this.#parameters[1];
    return this.#width === 8 ? this : undefined;
  }

  close(): void {
    this.#remainder = undefined;
  }

  #open(): number {
    if (this.#remainder === undefined) throw new SyntaxError(`This CRC${this.#width} is closed. Make another.`);
    return this.#remainder;
  }
}

export class CRC8 extends CRC {
  constructor(...parameters: Parameters) {
    super(8, parameters);
  }
}

export class CRC16 extends CRC {
  constructor(...parameters: Parameters) {
    super(16, parameters);
  }
}

export default CRC8;
