/** Moddable's modules for firmware that the CLI runs in Node. jest-preset.js maps the same names to the same files. */
import "./globals.js";
import Analog from "./analog.js";
import device from "./builtin.js";
import Digital from "./digital.js";
import I2C from "./i2c.js";
import Serial from "./serial.js";
import SMBus from "./smbus.js";
import Time from "./time.js";
import Timer from "./timer.js";

/** Each module's default export. */
export const SIMULATED_MODULES: Readonly<Record<string, unknown>> = {
  "embedded:io/analog": Analog,
  "embedded:io/digital": Digital,
  "embedded:io/i2c": I2C,
  "embedded:io/serial": Serial,
  "embedded:io/smbus": SMBus,
  "embedded:provider/builtin": device,
  time: Time,
  timer: Timer,
};
