/** The two chips on the I2C bus. Each call throws if the chip does not answer. */
"use preload";

/** What the drivers use of an ECMA-419 I2C instance. */
export interface I2CDevice {
  write(bytes: Uint8Array): void;
  read(into: Uint8Array): unknown;
}

export const TMP102_ADDRESS = 0x48;
export const HT16K33_ADDRESS = 0x70;
export const STEPS_PER_DEGREE = 16;
export const DISPLAY_ROWS = 8;

const TEMPERATURE_REGISTER = 0x00;
const OSCILLATOR_ON = 0x21;
const DISPLAY_ON = 0x81;

/** Reads a TMP102, in sixteenths of a degree Celsius: the top 12 bits of a signed big-endian word. */
export function readTemperature(sensor: I2CDevice): number {
  const word = new Uint8Array(2);
  sensor.write(Uint8Array.of(TEMPERATURE_REGISTER));
  sensor.read(word);
  return ((word[0] << 24) | (word[1] << 16)) >> 20;
}

/** Turns on an HT16K33 and its 8 by 8 LED matrix. */
export function wakeDisplay(display: I2CDevice): void {
  display.write(Uint8Array.of(OSCILLATOR_ON));
  display.write(Uint8Array.of(DISPLAY_ON));
}

/** Lights the first `length` LEDs of a row. */
export function drawBar(display: I2CDevice, row: number, length: number): void {
  display.write(Uint8Array.of(2 * row, (1 << length) - 1));
}
