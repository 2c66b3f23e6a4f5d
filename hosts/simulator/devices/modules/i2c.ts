/** "embedded:io/i2c" */
import { type ByteBuffer, bytesOf, Handle, type IOOptions, notSimulated } from "./handle.js";

export interface I2COptions extends IOOptions {
  data: number;
  clock: number;
  hz: number;
  address: number;
  /** In ms, or -1 for none. */
  timeout?: number;
}

const FORMATS = ["buffer"];
const DEFAULT_TIMEOUT = 400;

export default class I2C {
  static readonly Async = notSimulated("Asynchronous I2C");

  readonly #handle: Handle;
  readonly #transfer: (written: ArrayLike<number>, into: Uint8Array) => string | undefined;

  constructor(options: I2COptions) {
    const handle = (this.#handle = new Handle("I2C", this, options, FORMATS));
    for (const option of ["data", "clock", "address"]) {
      if (!(option in options)) throw new RangeError(`${option} required: I2C needs data, clock, address and hz.`);
    }
    const data = handle.integer("data", options.data, 0, 255);
    const clock = handle.integer("clock", options.clock, 0, 255);
    const address = handle.integer("address", options.address, 0, 127);
    const hz = handle.integer("hz", options.hz, 1, 20_000_000);
    const timeout = handle.integer("timeout", options.timeout ?? DEFAULT_TIMEOUT, -1, 0x7fffffff);

    // Instances on one bus share its pins, which are free again when the last has closed.
    const { openAddresses, wiring } = handle.devices;
    const bus = `${data} ${clock}`;
    const addresses = openAddresses.get(bus) ?? new Set();
    if (addresses.has(address))
      throw new RangeError(`duplicate address: 0x${address.toString(16)} is open on this bus.`);
    if (addresses.size === 0) handle.claim([data, clock], RangeError, "inUse");
    openAddresses.set(bus, addresses.add(address));
    handle.opened(false, () => {
      addresses.delete(address);
      if (addresses.size === 0) for (const pin of [data, clock]) wiring.board.interrupts.devicePins.delete(pin);
    });
    this.#transfer = (written, into) =>
      handle.devices.i2cOnBus(address, data).transfer(hz, timeout < 0 ? Infinity : timeout, Array.from(written), into);
  }

  /** Returns the new buffer for a count, and the count for a buffer. */
  read(into: number | ByteBuffer): ArrayBuffer | number {
    return this.#exchange("read", [], into);
  }

  /** Writing nothing probes the address, and returns 1 if nothing answers. */
  write(buffer: ByteBuffer): 1 | undefined {
    const bytes = bytesOf(buffer);
    if (bytes.length === 0) return this.#transfer([], bytes) ? 1 : undefined;
    this.#exchange("write", bytes, 0);
    return undefined;
  }

  writeRead(buffer: ByteBuffer, into: number | ByteBuffer): ArrayBuffer | number {
    return this.#exchange("writeRead", bytesOf(buffer), into);
  }

  close(): void {
    this.#handle.close();
  }

  get format(): string {
    return FORMATS[0];
  }

  set format(format: string) {
    this.#handle.checkFormat(format, FORMATS);
  }

  #exchange(call: string, written: ArrayLike<number>, into: number | ByteBuffer): ArrayBuffer | number {
    const created = typeof into === "object" ? undefined : new ArrayBuffer(into);
    const bytes = bytesOf(created ?? (into as ByteBuffer));
    const failure = this.#transfer(written, bytes);
    if (failure) throw new Error(`${call} failed: ${failure}`);
    return created ?? bytes.length;
  }
}
