/** A driver in the style of ECMA-419, for a chip that gives half degrees in register 0. */
import Timer from "timer";

export default class Thermometer {
  #bus;

  constructor({ sensor }) {
    this.#bus = new sensor.io({ hz: 100_000, address: 0x48, ...sensor });
    Timer.delay(2);
  }

  sample() {
    return { temperature: this.#bus.readUint8(0) / 2 };
  }
}
