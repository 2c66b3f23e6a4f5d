/** "embedded:provider/builtin", with the pins of the SDK's esp32/nodemcu. Frozen, as on a board. */
import network from "../../network/modules/device-network.js";
import Analog from "./analog.js";
import Digital from "./digital.js";
import { notSimulated } from "./handle.js";
import I2C from "./i2c.js";
import Serial from "./serial.js";
import SMBus from "./smbus.js";

const { freeze } = Object;
const missing = Object.fromEntries(
  ["DigitalBank", "PulseCount", "PWM", "SPI"].map((name) => [name, notSimulated(name)]),
);

export default freeze({
  io: freeze({ Analog, Digital, I2C, Serial, SMBus, ...missing }),
  Analog: freeze({ default: freeze({ io: Analog, pin: 33 }) }),
  I2C: freeze({ default: freeze({ io: I2C, data: 21, clock: 22 }) }),
  Serial: freeze({ default: freeze({ io: Serial, port: 1, receive: 3, transmit: 1 }) }),
  SPI: freeze({ default: freeze({ io: missing.SPI }) }),
  network,
  pin: freeze({ button: 0, led: 2 }),
}) as object;
