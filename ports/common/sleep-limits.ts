/** What a deep sleep may be, on a chip and in a simulation of one. */

/** Over 8 years. The 48 bits of an ESP32's sleep timer hold several times that. */
const MAX_SLEEP_MS = 2 ** 38;
const PIN_COUNT = 64;

/** `pin` is negative if none is to wake the chip. */
export function checkDeepSleep(chip: string, canWakeBy: (pin: number) => boolean, ms: number, pin: number): void {
  if (ms > MAX_SLEEP_MS && ms !== Infinity)
    throw new RangeError(`deepSleep(): ms can be at most ${MAX_SLEEP_MS}, or Infinity to do without the timer.`);
  if (pin < 0 || canWakeBy(pin)) return;
  const pins = [];
  for (let each = 0; each < PIN_COUNT; each++) if (canWakeBy(each)) pins.push(each);
  const remedy = pins.length > 0 ? `Use one of ${pins.join(", ")}.` : "Wire the signal to RST.";
  throw new RangeError(`deepSleep(): pin ${pin} cannot wake the ${chip}. ${remedy}`);
}
