/** "embedded:io/digital" */
import type { Level } from "../pin.js";
import { HOW_TO_SCRIPT } from "../wiring.js";
import { Handle, type IOOptions } from "./handle.js";

interface DigitalOptions extends IOOptions {
  pin: number;
  mode: number;
  edge?: number;
  activeLow?: boolean;
  initialValue?: number;
  onReadable?: (this: Digital, triggered: number) => void;
}

const FORMATS = ["number"];

export default class Digital {
  static readonly Input = 0;
  static readonly InputPullUp = 1;
  static readonly InputPullDown = 2;
  static readonly InputPullUpDown = 3;
  static readonly Output = 8;
  static readonly OutputOpenDrain = 9;
  static readonly Rising = 1;
  static readonly Falling = 2;

  readonly #handle: Handle;
  readonly #pin: number;
  readonly #mode: number;
  readonly #inversion: Level;

  constructor(options: DigitalOptions) {
    const handle = (this.#handle = new Handle("Digital", this, options, FORMATS));
    const { mode, edge = 0, onReadable } = options;
    const pin = (this.#pin = handle.integer("pin", options.pin, 0, 255, Error));
    const isOutput = mode === Digital.Output || mode === Digital.OutputOpenDrain;
    if (!isOutput) handle.integer("mode", mode, Digital.Input, Digital.InputPullUpDown);
    if (!isOutput) handle.checkCallback("onReadable", onReadable);
    const notify = !isOutput && onReadable ? handle.deferred(() => onReadable.call(this, (1 << pin) >>> 0)) : undefined;
    if (notify && !(edge & (Digital.Rising | Digital.Falling))) {
      throw new RangeError("invalid edges: with onReadable, give edge as Digital.Rising, Digital.Falling or both.");
    }
    this.#mode = mode;
    this.#inversion = options.activeLow ? 1 : 0;

    const free = handle.claim([pin], Error);
    const wire = handle.devices.pin(pin);
    handle.opened(Boolean(notify), () => {
      free();
      wire.use({});
    });
    if (isOutput) this.#drive(options.initialValue);
    else {
      wire.use({
        pull: mode === Digital.InputPullUp ? 1 : mode === Digital.InputPullDown ? 0 : undefined,
        onEdge: (level) => void (edge & (level ^ this.#inversion ? Digital.Rising : Digital.Falling) && notify?.()),
      });
    }
  }

  read(): number {
    const { devices } = this.#handle;
    if (this.#mode >= Digital.Output) throw new Error(`can't read output: pin ${this.#pin} is one.`);
    const { level } = devices.pin(this.#pin);
    if (level === undefined) devices.wiring.note(`Pin ${this.#pin} floats, and is taken as low. ${HOW_TO_SCRIPT}`);
    return (level ?? 0) ^ this.#inversion;
  }

  write(value: number): void {
    if (this.#mode < Digital.Output) throw new Error(`can't write input: pin ${this.#pin} is one.`);
    this.#drive(value);
  }

  close(): void {
    this.#handle.close();
  }

  get format(): string {
    return FORMATS[0];
  }

  set format(format: string) {
    this.#handle.checkFormat(format, FORMATS);
  }

  #drive(value: unknown): void {
    const output = ((Number(value) ? 1 : 0) ^ this.#inversion) as Level;
    // An open drain only ever pulls down. The board is taken to have a resistor that pulls up.
    this.#handle.devices
      .pin(this.#pin)
      .use(output && this.#mode === Digital.OutputOpenDrain ? { pull: 1 } : { output });
  }
}
