/** "embedded:io/i2c" */
import { currentChip } from "../devices/current.js";
import { AsyncI2C } from "./i2c-async.js";
import { BlockingI2C } from "./i2c-blocking.js";

export default class I2C extends BlockingI2C {
  /** Firmware tests for it, since an ESP8266 has none. */
  static get Async(): typeof AsyncI2C | undefined {
    return currentChip()?.family === "esp8266" ? undefined : AsyncI2C;
  }

  /** Without a target an SMBus counts as an I2C, which on a board it does not. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return Function.prototype[Symbol.hasInstance].call(this === I2C && !currentChip() ? BlockingI2C : this, value);
  }
}
