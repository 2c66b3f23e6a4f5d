/** "embedded:io/analog" */
import { listPins } from "../../project/targets/pins.js";
import { ESP8266_ANALOG_PIN } from "../devices/analog-input.js";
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
    if (chip?.name === "esp32h2") handle.note(`On an esp32h2, Moddable's Analog for pin ${pin} reads pin ${pin + 1}.`);
    handle.opened(false, handle.claim([pin], RangeError));
    handle.devices.errata.openedAnalog();
  }

  /** Undefined while Wi-Fi has the ADC. The chips after the first ESP32 share it, and fail only while the radio is busy. */
  read(): number | undefined {
    const { chip, devices } = handleOf(this);
    const pin = this.#pin;
    if (chip?.radioAnalogPins.includes(pin) && devices.network.radio.state !== "off") {
      const others = listPins(chip.analogPins.filter((each) => !chip.radioAnalogPins.includes(each)));
      devices.wiring.alert(`Wi-Fi uses the ADC of pin ${pin}, so a read can give undefined. Use one of ${others}.`);
      if (chip.name === "esp32" || devices.network.radio.state !== "connected") return undefined;
    }
    return devices.analog(pin).convert();
  }

  get resolution(): number {
    return handleOf(this).devices.analog(this.#pin).resolution;
  }
}
