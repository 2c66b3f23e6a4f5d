/** "embedded:io/digital": a bank of one pin. */
import { bitOf } from "./arguments.js";
import { currentChip } from "../devices/current.js";
import DigitalBank, { type DigitalBankOptions } from "./digitalbank.js";

interface DigitalOptions extends Omit<DigitalBankOptions, "pins" | "bank" | "rises" | "falls"> {
  /** Some platforms name a port too. */
  pin: number | { port: unknown; pin: number };
  edge?: number;
}

export default class Digital extends DigitalBank {
  static readonly Rising = 1;
  static readonly Falling = 2;

  constructor(options: DigitalOptions) {
    super(asBank(options), "Digital");
  }

  override read(): number {
    return super.read() ? 1 : 0;
  }

  override write(value: number): void {
    super.write(Number(value) ? ~0 : 0);
  }
}

function asBank(options: DigitalOptions): DigitalBankOptions {
  if (typeof options !== "object" || options === null) throw new TypeError("new Digital() needs its options.");
  const { mode, edge = 0, activeLow, initialValue, onReadable, format } = options;
  const given = typeof options.pin === "object" && options.pin?.port !== undefined ? options.pin.pin : options.pin;
  const pin = Math.trunc(Number(given)) || (currentChip() ? 0 : Number(given));
  if (given === undefined || !(pin > -1 && pin <= 255))
    throw new Error(`invalid pin: Digital needs 0 to 255, not ${String(given)}.`);
  const pins = bitOf(pin);
  return {
    pins,
    bank: pin >> 5,
    mode,
    activeLow,
    onReadable,
    format,
    ...("target" in options && { target: options.target }),
    rises: edge & Digital.Rising ? pins : 0,
    falls: edge & Digital.Falling ? pins : 0,
    initialValue: Number(initialValue) ? pins : 0,
  };
}
