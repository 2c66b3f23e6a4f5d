/** "embedded:io/smbus" */
import { type ByteBuffer, bytesOf, notSimulated } from "./handle.js";
import I2C from "./i2c.js";

export default class SMBus extends I2C {
  static override readonly Async = notSimulated("Asynchronous SMBus");

  readUint8(register: number): number {
    return this.#readRegister(register, 1).getUint8(0);
  }

  readUint16(register: number, bigEndian = false): number {
    return this.#readRegister(register, 2).getUint16(0, !bigEndian);
  }

  readBuffer(register: number, into: number | ByteBuffer): ArrayBuffer | number {
    return super.writeRead(Uint8Array.of(register), into);
  }

  writeUint8(register: number, byte: number): void {
    super.write(Uint8Array.of(register, byte));
  }

  writeUint16(register: number, word: number, bigEndian = false): void {
    super.write(bigEndian ? Uint8Array.of(register, word >> 8, word) : Uint8Array.of(register, word, word >> 8));
  }

  writeBuffer(register: number, buffer: ByteBuffer): void {
    super.write(Uint8Array.from([register, ...bytesOf(buffer)]));
  }

  sendByte(command: number): void {
    super.write(Uint8Array.of(command));
  }

  receiveByte(): number {
    return new Uint8Array(super.read(1) as ArrayBuffer)[0];
  }

  readQuick(): void {
    super.read(0);
  }

  writeQuick(): void {
    super.write(new Uint8Array());
  }

  #readRegister(register: number, length: number): DataView {
    return new DataView(super.writeRead(Uint8Array.of(register), length) as ArrayBuffer);
  }
}
