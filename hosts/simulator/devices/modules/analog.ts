/** "embedded:io/analog" */
import { Handle, type IOOptions } from "./handle.js";

const FORMATS = ["number"];

export default class Analog {
  readonly #handle: Handle;
  readonly #pin: number;

  /** An ESP8266 has one ADC and takes no `pin`. Its scripts use pin 17, the number that Arduino gives it. */
  constructor(options: IOOptions & { pin?: number } = {}) {
    const handle = (this.#handle = new Handle("Analog", this, options, FORMATS));
    this.#pin = handle.integer("pin", options.pin ?? 17, 0, 255);
    handle.opened(false, handle.claim([this.#pin], RangeError));
  }

  read(): number {
    return this.#handle.devices.analog(this.#pin).convert();
  }

  close(): void {
    this.#handle.close();
  }

  get resolution(): number {
    return this.#handle.devices.analog(this.#pin).resolution;
  }

  get format(): string {
    return FORMATS[0];
  }

  set format(format: string) {
    this.#handle.checkFormat(format, FORMATS);
  }
}
