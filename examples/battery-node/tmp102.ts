/** A TMP102 on the board's default I2C pins. It is shut down between readings. */
"use preload";
import { delay, type Op } from "xs-rtos";

export const TMP102_ADDRESS = 0x48;
export const STEPS_PER_DEGREE = 16;
export const TEMPERATURE_REGISTER = 0;
export const CONFIG_REGISTER = 1;
/** In ms. */
export const CONVERSION_TIME = 35;

const CONVERT_ONCE = 0xe1a0;

/** In steps. Throws if the chip does not answer. */
export function* readTemperature(): Op<number> {
  const chip = new device.io.SMBus({ ...device.I2C.default, hz: 100_000, address: TMP102_ADDRESS });
  try {
    chip.writeUint16(CONFIG_REGISTER, CONVERT_ONCE, true);
    yield* delay(CONVERSION_TIME);
    return (chip.readUint16(TEMPERATURE_REGISTER, true) << 16) >> 20;
  } finally {
    chip.close();
  }
}
