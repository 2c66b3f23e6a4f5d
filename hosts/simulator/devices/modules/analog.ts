/** "embedded:io/analog" */
import { listPins } from "../../../targets/pins.js";
import { ESP8266_ANALOG_PIN } from "../analog-input.js";
import type { IOOptions } from "./handle.js";
import { handleOf, IO } from "./io.js";

interface AnalogOptions extends IOOptions {
  pin?: number;
  esp32?: { attenuation?: number };
}

/** In dB. */
const ATTENUATIONS = [0, 2.5, 6, 12];

export default class Analog extends IO {
  readonly #pin: number = ESP8266_ANALOG_PIN;

  /** An ESP8266 has one ADC, and ignores `pin`. */
  constructor(options: AnalogOptions = {}) {
    super("Analog", options, ["number"]);
    const handle = handleOf(this);
    const { chip } = handle;
    if (chip?.family === "esp8266") {
      handle.checkUnits(1, "in use");
      handle.opened(false, () => {});
      return;
    }
    const pin = (this.#pin = handle.unsigned("pin", chip ? options.pin : (options.pin ?? ESP8266_ANALOG_PIN)));
    handle.checkFree([pin], RangeError);
    const attenuation = options.esp32?.attenuation ?? 12;
    if (chip && !ATTENUATIONS.includes(Number(attenuation)))
      throw new RangeError(`bad attenuation: Analog takes ${ATTENUATIONS.join(", ")}, not ${attenuation}.`);
    if (chip && !chip.analogPins.includes(pin))
      throw new RangeError(`not analog pin: the ${chip.name} reads pins ${listPins(chip.analogPins)}, not ${pin}.`);
    handle.opened(false, handle.claim([pin], RangeError));
  }

  read(): number {
    return handleOf(this).devices.analog(this.#pin).convert();
  }

  get resolution(): number {
    return handleOf(this).devices.analog(this.#pin).resolution;
  }
}
