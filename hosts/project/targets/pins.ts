/** What a chip's pins cannot do. */
import type { Pull } from "../../../src/core/port.js";
import type { Chip } from "./chips.js";

/** Such as "0 to 5, 12 and 14". */
export function listPins(pins: readonly number[]): string {
  const runs: number[][] = [];
  for (const pin of [...pins].sort((a, b) => a - b)) {
    if (runs.at(-1)?.at(-1) === pin - 1) runs.at(-1)!.push(pin);
    else runs.push([pin]);
  }
  const words = runs.flatMap((run) => (run.length > 2 ? `${run[0]} to ${run.at(-1)}` : run.map(String)));
  return words.length > 1 ? `${words.slice(0, -1).join(", ")} and ${words.at(-1)}` : words.join("");
}

export function describeMissingPin(chip: Chip, pin: number): string {
  return `the ${chip.name} has no pin ${pin}. Its pins are ${listPins(chip.pins)}.`;
}

export function hasPull(chip: Chip, pin: number, pull: "up" | "down"): boolean {
  // Moddable's driver does not set the one pull-down that an ESP8266 has, which is pin 16's.
  return chip.family === "esp8266" ? pull === "up" && pin !== 16 : !chip.inputOnlyPins.includes(pin);
}

/** What the native port's `xsRtosBoardAttachPin` refuses, in its words. */
export function interruptRefusal(chip: Chip, pin: number, pull: Pull): string | undefined {
  if (chip.family === "esp8266") {
    if (!chip.pins.includes(pin) || pin === 16) return "only pins 0 to 5 and 12 to 15 can interrupt";
    return pull === "down" ? "the pin has no pull-down resistor: fit one, and ask for none" : undefined;
  }
  if (!chip.pins.includes(pin)) return `this chip has no such pin: ${describeMissingPin(chip, pin)}`;
  if (pull !== "none" && !hasPull(chip, pin, pull))
    return "an input-only pin has no pull resistors: fit one, and ask for none";
  if (chip.flashPins.includes(pin) || chip.quadFlashPins.includes(pin))
    return "the pin belongs to the flash, the PSRAM or a driver: choose another";
  return undefined;
}
