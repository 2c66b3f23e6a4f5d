/** `SMBus.Async`. With a target it has the faults of the SDK's, and says when firmware meets one. */
import { type ByteBuffer, bytesOf } from "./arguments.js";
import { callbackIn, type Completion, QueuedI2C, readingInto, submit } from "./i2c-async.js";
import { handleOf } from "./io.js";

const BYTE = { length: 1, resultOf: ([byte]: Uint8Array): number => byte };

export class AsyncSMBus extends QueuedI2C {
  readUint8(register: number, callback?: Completion): void {
    submit(this, { call: "writeRead", written: Uint8Array.of(register), ...BYTE }, callback);
  }

  readUint16(register: number, ...rest: unknown[]): void {
    const isBigEndian = this.#isBigEndian(rest[0]);
    const resultOf = (bytes: Uint8Array): number => new DataView(bytes.buffer).getUint16(0, !isBigEndian);
    submit(this, { call: "writeRead", written: Uint8Array.of(register), length: 2, resultOf }, callbackIn(rest));
  }

  readBuffer(register: number, into: number | ByteBuffer, callback?: Completion): void {
    submit(this, { call: "writeRead", written: Uint8Array.of(register), ...readingInto(into) }, callback);
  }

  writeUint8(register: number, byte: number, callback?: Completion): void {
    submit(this, { call: "write", written: Uint8Array.of(register, byte) }, callback);
  }

  writeUint16(register: number, word: number, ...rest: unknown[]): void {
    const bytes = this.#isBigEndian(rest[0]) ? [word >> 8, word] : [word, word >> 8];
    const { chip } = handleOf(this);
    if (chip && typeof rest[0] === "boolean")
      handleOf(this).note("On a board, SMBus.Async's writeUint16() takes its third argument for the callback.");
    submit(this, { call: "write", written: Uint8Array.of(register, ...bytes) }, chip ? rest[0] : callbackIn(rest));
  }

  writeBuffer(register: number, buffer: ByteBuffer, callback?: Completion): void {
    submit(this, { call: "write", written: Uint8Array.from([register, ...bytesOf(buffer)]) }, callback);
  }

  sendByte(command: number, callback?: Completion): void {
    submit(this, { call: "write", written: Uint8Array.of(command) }, callback);
  }

  receiveByte(...rest: unknown[]): void {
    const handle = handleOf(this);
    if (handle.chip && typeof rest[0] === "function")
      handle.note("On a board, SMBus.Async's receiveByte() never calls its first argument. Pass the callback second.");
    submit(this, { call: "read", ...BYTE }, handle.chip ? rest[1] : callbackIn(rest));
  }

  readQuick(callback?: Completion): void {
    submit(this, { call: "read" }, callback);
  }

  writeQuick(callback?: Completion): void {
    submit(this, { call: "write" }, callback);
  }

  #isBigEndian(option: unknown): boolean {
    const handle = handleOf(this);
    if (!option || typeof option === "function") return false;
    if (handle.chip) handle.note("On a board, SMBus.Async ignores bigEndian. Use readBuffer() and writeBuffer().");
    return !handle.chip;
  }
}
