/** "embedded:io/digitalbank": up to 32 pins, as the bits of a number. */
import { hasPull } from "../../project/targets/pins.js";
import type { Level } from "../devices/pin.js";
import { HOW_TO_SCRIPT } from "../wiring.js";
import { bitOf, toInteger } from "./arguments.js";
import type { Handle, IOOptions } from "./handle.js";
import { handleOf, IO } from "./io.js";

export interface DigitalBankOptions extends IOOptions {
  pins: number;
  bank?: number;
  mode: number;
  rises?: number;
  falls?: number;
  activeLow?: boolean;
  initialValue?: number;
  onReadable?: (triggered: number) => void;
}

const BITS = Array.from({ length: 32 }, (_, bit) => bit);

export default class DigitalBank extends IO {
  static readonly Input = 0;
  static readonly InputPullUp = 1;
  static readonly InputPullDown = 2;
  static readonly InputPullUpDown = 3;
  static readonly Output = 8;
  static readonly OutputOpenDrain = 9;
  static readonly ActiveLow = 16;

  readonly #pins: readonly number[];
  readonly #mode: number;
  readonly #inversion: Level;

  constructor(options: DigitalBankOptions, name = "DigitalBank") {
    super(name, options, ["number"]);
    const handle = handleOf(this);
    const { onReadable } = options;
    const pins = (this.#pins = pinsOf(handle, options));
    const mode = (this.#mode = modeOf(handle, options));
    const isOutput = mode >= DigitalBank.Output;
    const inversion = (this.#inversion = options.activeLow ? 1 : 0);
    if (isOutput) handle.checkOutputs(pins, RangeError, "input only");
    else handle.checkCallback("onReadable", onReadable);
    const listens = !isOutput && Boolean(onReadable);
    const [rises, falls] = [options.rises, options.falls].map((mask) => toInteger(mask) & options.pins);
    if (listens && !rises && !falls) {
      const remedy = name === "Digital" ? "edge as Digital.Rising, Digital.Falling or both" : "rises, falls or both";
      throw new RangeError(`invalid edges: with onReadable, give ${remedy}.`);
    }

    const free = handle.claim(pins, Error);
    const { devices } = handle;
    let triggered = 0;
    let isCalling = false;
    handle.opened(listens, () => {
      const { isLeavingByChoice, wakingPin } = devices.power;
      // A callback that itself sleeps has heard of its contact, which may bounce on.
      const lost = pins.find((pin) => triggered & bitOf(pin) && pin !== wakingPin);
      if (isLeavingByChoice && !isCalling && lost !== undefined)
        devices.wiring.lose(
          `The chip slept or restarted before ${name}'s onReadable heard of an edge on pin ${lost}. ` +
            `Use an Interrupt, whose handler runs first, or close the ${name} if that edge does not matter.`,
        );
      free();
      for (const pin of pins) devices.pin(pin).use({});
    });
    if (isOutput) {
      this.#drive(toInteger(options.initialValue));
      return;
    }
    const notify = handle.deferred(() => {
      const bits = triggered >>> 0;
      triggered = 0;
      isCalling = true;
      try {
        onReadable!.call(this, bits);
      } finally {
        isCalling = false;
      }
    });
    for (const pin of pins) {
      const onEdge = (level: Level): void => {
        if (!((level ^ inversion ? rises : falls) & bitOf(pin))) return;
        triggered |= bitOf(pin);
        notify();
      };
      const canInterrupt = listens && hasInterrupt(handle, pin);
      const onDip = (): void => (onEdge(0), onEdge(1));
      devices.pin(pin).use({ pull: pullOf(handle, pin, mode), ...(canInterrupt && { onEdge, onDip }) });
    }
    devices.errata.review();
  }

  read(): number {
    const { devices } = handleOf(this);
    if (this.#mode >= DigitalBank.Output) throw new Error(`can't read output: pin ${this.#pins[0]} is one.`);
    let bits = 0;
    for (const pin of this.#pins) {
      const { level } = devices.pin(pin);
      if (level === undefined) devices.wiring.note(`Pin ${pin} floats, and is taken as low. ${HOW_TO_SCRIPT}`);
      if ((level ?? 0) ^ this.#inversion) bits |= bitOf(pin);
    }
    return bits >>> 0;
  }

  write(value: number): void {
    if (this.#mode < DigitalBank.Output) throw new Error(`can't write input: pin ${this.#pins[0]} is one.`);
    this.#drive(toInteger(value));
  }

  #drive(bits: number): void {
    const { devices } = handleOf(this);
    for (const pin of this.#pins) {
      const output = ((bits & bitOf(pin) ? 1 : 0) ^ this.#inversion) as Level;
      // An open drain only ever pulls down. The board is taken to have a resistor that pulls up.
      const isOpenDrain = this.#mode === DigitalBank.OutputOpenDrain;
      devices.pin(pin).use(output && isOpenDrain ? { pull: 1 } : { output, isOpenDrain });
    }
  }
}

function pinsOf(handle: Handle, options: DigitalBankOptions): number[] {
  const { chip } = handle;
  const bank = handle.integer("bank", options.bank ?? 0, 0, 7, Error);
  const pins = BITS.filter((bit) => toInteger(options.pins) & bitOf(bit)).map((bit) => 32 * bank + bit);
  if (pins.length === 0 && chip?.family !== "esp8266") throw new Error("invalid pin: DigitalBank needs at least one.");
  // A chip with one bank ignores the bank, and so takes pin 34 for pin 2. No firmware means that, so it is refused.
  const missing = pins.filter((pin) => chip?.family === "esp32" && !chip.pins.includes(pin));
  handle.checkFree(missing, Error, "invalid pin");
  handle.checkFree(pins, Error);
  return pins;
}

function modeOf(handle: Handle, { mode: given, onReadable }: DigitalBankOptions): number {
  const isESP8266 = handle.chip?.family === "esp8266";
  if (given === undefined && !isESP8266) throw new Error(`invalid mode: ${handle.name} needs one.`);
  let mode = handle.integer("mode", given, 0, 31);
  if (mode & DigitalBank.ActiveLow) {
    const problem = "invalid mode: a board refuses ActiveLow in the mode. Give the option activeLow: true.";
    if (handle.chip) throw new RangeError(problem);
    handle.note(problem);
    mode &= ~DigitalBank.ActiveLow;
  }
  const isOutput = mode === DigitalBank.Output || mode === DigitalBank.OutputOpenDrain;
  if (!isOutput && mode > DigitalBank.InputPullUpDown)
    throw new RangeError(`invalid mode: ${handle.name} has no mode ${String(given)}.`);
  if (isESP8266 && mode === DigitalBank.InputPullUpDown)
    throw new RangeError("invalid mode: the esp8266 has no InputPullUpDown.");
  if (isESP8266 && isOutput && onReadable)
    throw new RangeError("invalid mode: on the esp8266 only an input can have onReadable.");
  return mode;
}

function pullOf(handle: Handle, pin: number, mode: number): Level | undefined {
  if (mode !== DigitalBank.InputPullUp && mode !== DigitalBank.InputPullDown) return undefined;
  const pull = mode === DigitalBank.InputPullUp ? "up" : "down";
  if (!handle.chip || hasPull(handle.chip, pin, pull)) return pull === "up" ? 1 : 0;
  handle.note(`Pin ${pin} of the ${handle.chip.name} has no pull-${pull} resistor, so the mode's has no effect.`);
  return undefined;
}

function hasInterrupt(handle: Handle, pin: number): boolean {
  if (handle.chip?.family !== "esp8266" || pin !== 16) return true;
  handle.note("Pin 16 of the esp8266 cannot interrupt, so its onReadable is never called.");
  return false;
}
