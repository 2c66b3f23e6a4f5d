/** "embedded:io/smbus" */
import { type ByteBuffer, bytesOf } from "./arguments.js";
import { currentChip } from "../devices/current.js";
import type { I2COptions } from "./i2c-link.js";
import { BlockingI2C } from "./i2c-blocking.js";
import { handleOf } from "./io.js";
import { AsyncSMBus } from "./smbus-async.js";
import trace from "./trace.js";

export default class SMBus extends BlockingI2C {
  static get Async(): typeof AsyncSMBus | undefined {
    return currentChip()?.family === "esp8266" ? undefined : AsyncSMBus;
  }

  constructor(options: I2COptions) {
    super(options);
    // The SDK's wraps an I2C, which keeps `target` to itself.
    if (handleOf(this).chip) delete (this as { target?: unknown }).target;
  }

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

  /** Unlike the other calls, it takes an array, and on a board no DataView. */
  writeBuffer(register: number, buffer: ByteBuffer | ArrayLike<number>): void {
    const isView = ArrayBuffer.isView(buffer);
    if (isView && !("length" in buffer) && handleOf(this).chip)
      throw new RangeError("invalid buffer: writeBuffer() takes no DataView. Give a Uint8Array.");
    super.write(Uint8Array.from([register, ...(isView ? bytesOf(buffer) : new Uint8Array(buffer as ArrayBuffer))]));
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

// The names of an earlier edition of ECMA-419 still work, and say so.
for (const [former, present] of Object.entries({ Byte: "Uint8", Word: "Uint16", Block: "Buffer" })) {
  for (const verb of ["read", "write"]) {
    Object.defineProperty(SMBus.prototype, verb + former, {
      configurable: true,
      writable: true,
      value(this: Record<string, (...values: unknown[]) => unknown>, ...values: unknown[]) {
        trace(`${verb}${former} renamed to ${verb}${present}\n`);
        return this[verb + present](...values);
      },
    });
  }
}
