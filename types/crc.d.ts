/** Moddable's "crc". It is a pattern so that the npm package of that name wins, if it is installed. */
declare module "crc*" {
  export default class CRC8 {
    constructor(polynomial: number, initial?: number, reflectInput?: boolean, reflectOutput?: boolean, xor?: number);
    /** Goes on from the bytes before, until `reset()`. */
    checksum(bytes: ArrayBufferLike | ArrayBufferView): number;
    reset(): this;
    close(): void;
  }

  export class CRC16 extends CRC8 {}
  export { CRC8 };
}
