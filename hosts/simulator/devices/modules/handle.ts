/**
 * What the IO classes share. Each error is of the SDK's class and begins with the SDK's words; the reason after them is
 * ours.
 */
import type { SimulatedDevices } from "../devices.js";
import { requireDevices } from "./current.js";

export type ByteBuffer = ArrayBufferLike | ArrayBufferView;

export interface IOOptions {
  format?: string;
  target?: unknown;
}

/** An instance's hold on its simulation, from `new` to `close()`. */
export class Handle {
  private readonly own: SimulatedDevices;
  private onClose: (() => void) | undefined;
  private isClosed = false;

  constructor(
    readonly name: string,
    instance: object,
    options: IOOptions,
    formats: readonly string[],
  ) {
    this.own = requireDevices(`new ${name}()`);
    if (typeof options !== "object" || options === null) throw new TypeError(`new ${name}() needs its options.`);
    if (options.format) this.checkFormat(options.format, formats);
    if ("target" in options) Object.assign(instance, { target: options.target });
  }

  get devices(): SimulatedDevices {
    this.own.wiring.checkAlive();
    if (this.isClosed) throw new SyntaxError(`This ${this.name} is closed. Open another.`);
    return this.own;
  }

  checkFormat(format: string, formats: readonly string[]): void {
    if (!formats.includes(format))
      throw new RangeError(`invalid format: ${this.name} has ${formats.join(" and ")}, not ${format}.`);
  }

  /** The option as the SDK reads it, without its fraction. */
  integer(option: string, value: unknown, min: number, max: number, Failure: ErrorConstructor = RangeError): number {
    const integer = Math.trunc(Number(value));
    if (integer >= min && integer <= max) return integer;
    throw new Failure(`invalid ${option}: ${this.name} needs ${min} to ${max}, not ${String(value)}.`);
  }

  /** Takes all of the pins or none, and returns what frees them. */
  claim(pins: readonly number[], Failure: ErrorConstructor, words = "in use"): () => void {
    const { interrupts } = this.devices.wiring.board;
    for (const pin of pins) {
      const owner = interrupts.ownerOf(pin);
      if (owner) throw new Failure(`${words}: ${owner} has pin ${pin}. Close it, or use another pin.`);
    }
    for (const pin of pins) interrupts.devicePins.set(pin, `an open ${this.name}`);
    return () => pins.forEach((pin) => interrupts.devicePins.delete(pin));
  }

  checkCallback(option: string, callback: unknown): void {
    if (callback === undefined || callback === null || typeof callback === "function") return;
    throw new Error(`not a function: ${this.name}'s ${option} is ${String(callback)}.`);
  }

  /** Returns what the ISR calls. Calls that come before the event loop has run `callback` merge into one. */
  deferred(callback: () => void): () => void {
    const { board } = this.own.wiring;
    let isPosted = false;
    return () => {
      if (isPosted) return;
      isPosted = true;
      board.inEventLoop(board.time, () => {
        isPosted = false;
        if (!this.isClosed) callback();
      });
    };
  }

  /** `isInput` says that the outside can make it call the firmware, so that waiting tasks are not deadlocked. */
  opened(isInput: boolean, onClose: () => void): void {
    if (isInput) this.own.wiring.board.openInputs.add(this);
    this.onClose = onClose;
  }

  close(): void {
    if (this.isClosed || this.own.wiring.hasEnded) return;
    this.isClosed = true;
    this.own.wiring.board.openInputs.delete(this);
    this.onClose?.();
  }
}

/** A view of the same memory. */
export function bytesOf(buffer: ByteBuffer): Uint8Array {
  const isWide = ((buffer as Uint8Array | undefined)?.BYTES_PER_ELEMENT ?? 1) > 1;
  if (ArrayBuffer.isView(buffer) && !isWide) return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength);
  // Not `instanceof`: under jest, buffers come from more than one realm.
  if (/ArrayBuffer]$/.test(Object.prototype.toString.call(buffer))) return new Uint8Array(buffer as ArrayBuffer);
  throw new TypeError("invalid buffer: give an ArrayBuffer, a Uint8Array or a DataView.");
}

/** Stands in for a class of the SDK's, so that firmware may name it and is told if it uses it. */
export function notSimulated(name: string): new () => object {
  return class {
    constructor() {
      throw new Error(`${name} is not simulated. Pass the firmware a stand-in.`);
    }
  };
}
