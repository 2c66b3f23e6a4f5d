/** What I2C and SMBus share: transfers that keep the CPU. */
import { type ByteBuffer, bytesOf, destinationOf } from "./arguments.js";
import { waitForBus } from "./i2c-async.js";
import { type I2CCall, I2CLink, type I2COptions } from "./i2c-link.js";
import { handleOf, IO } from "./io.js";

export class BlockingI2C extends IO {
  readonly #link: I2CLink;

  constructor(options: I2COptions) {
    super("I2C", options, ["buffer"]);
    const handle = handleOf(this);
    const link = (this.#link = new I2CLink(handle, options));
    handle.opened(false, () => link.close());
  }

  /** Returns the new buffer for a count, and the count for a buffer. */
  read(into: number | ByteBuffer): ArrayBuffer | number {
    const { bytes, result } = destinationOf(into);
    const isProbe = bytes.length === 0 && handleOf(this).chip?.family === "esp8266";
    return this.#transfer("read", [], bytes, isProbe) ?? result;
  }

  /** Writing nothing probes the address, and returns 1 if nothing answers. */
  write(buffer: ByteBuffer): 1 | undefined {
    const bytes = bytesOf(buffer);
    return this.#transfer("write", bytes, new Uint8Array(), bytes.length === 0);
  }

  writeRead(buffer: ByteBuffer, into: number | ByteBuffer): ArrayBuffer | number {
    const { bytes, result } = destinationOf(into);
    this.#transfer("writeRead", bytesOf(buffer), bytes, false);
    return result;
  }

  /** A probe that fails returns 1, and anything else throws. */
  #transfer(call: I2CCall, written: ArrayLike<number>, into: Uint8Array, isProbe: boolean): 1 | undefined {
    const { devices, chip } = handleOf(this);
    waitForBus(devices);
    const transfer = this.#link.begin(call, written, into);
    devices.wiring.spend(transfer.duration);
    const failure = transfer.finish();
    if (!failure) return undefined;
    if (isProbe) return 1;
    throw new Error(`${chip?.family === "esp8266" && call !== "writeRead" ? "i2c " : ""}${call} failed: ${failure}`);
  }
}
