/** "embedded:io/pulsecount": a quadrature counter, which takes every edge of both pins. */
import type { Level } from "../devices/pin.js";
import { toInteger } from "./arguments.js";
import type { IOOptions } from "./handle.js";
import { handleOf, IO } from "./io.js";

interface PulseCountOptions extends IOOptions {
  signal: number;
  control?: number;
  onReadable?: (this: PulseCount) => void;
}

/** The hardware's count starts again from 0 at either. */
const LIMITS = [32767, -32768];

export default class PulseCount extends IO {
  #base = 0;
  /** The hardware's count, which each read and write clears. */
  #count = 0;

  constructor(options: PulseCountOptions) {
    super("PulseCount", options, ["number"]);
    const handle = handleOf(this);
    const { chip, devices } = handle;
    const { onReadable } = options;
    handle.checkUnits(chip?.pulseCounters ?? Infinity, "no pcnt");
    const pins = [handle.unsigned("signal", options.signal)];
    if ("control" in options) pins.push(handle.unsigned("control", options.control));
    handle.checkCallback("onReadable", onReadable);
    const free = handle.claim(pins, RangeError);
    handle.opened(Boolean(onReadable), () => {
      free();
      for (const pin of pins) devices.pin(pin).use({});
    });
    if (pins.length === 1) {
      handle.note(
        "On a board, a PulseCount without a control pin counts up at each rising edge and down again at each " +
          "falling one. To count pulses, use an Interrupt.",
      );
    }

    const notify = handle.deferred(() => onReadable?.call(this));
    const levels = [0, 1].map((index) => (index in pins ? (devices.pin(pins[index]).level ?? 0) : 0));
    const countsPulses = pins.length === 1 && !chip;
    pins.forEach((pin, index) => {
      const onEdge = (level: Level): void => {
        if (level === levels[index]) return;
        levels[index] = level;
        if (countsPulses && level === 0) return;
        // Forwards, the signal moves away from the control's level, and the control follows it.
        this.#count += (levels[0] !== levels[1]) === (index === 0) ? 1 : -1;
        if (LIMITS.includes(this.#count)) this.#overflow();
        if (onReadable && Math.abs(this.#count) === 1) notify();
      };
      devices.pin(pin).use({ onEdge });
    });
  }

  read(): number {
    this.#restartFrom(this.#base + this.#count);
    return this.#base;
  }

  write(count: number): void {
    this.#restartFrom(count);
  }

  #restartFrom(base: number): void {
    handleOf(this).checkOpen();
    this.#base = toInteger(base);
    this.#count = 0;
  }

  #overflow(): void {
    handleOf(this).devices.wiring.lose(
      `A PulseCount lost ${Math.abs(this.#count)} counts, as on a board. Read it more often.`,
    );
    this.#count = 0;
  }
}
