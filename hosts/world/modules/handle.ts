/**
 * What the IO classes share. Each error is of the SDK's class and begins with the SDK's words; the reason after them is
 * ours.
 */
import type { Chip } from "../../project/targets/index.js";
import { describeMissingPin } from "../../project/targets/pins.js";
import type { SimulatedDevices } from "../devices/devices.js";
import { requireArguments, toInteger } from "./arguments.js";
import { requireDevices } from "../devices/current.js";

export { type ByteBuffer, bytesOf } from "./arguments.js";

export interface IOOptions {
  format?: string;
  target?: unknown;
}

/** An instance's hold on its simulation, from `new` to `close()`. */
export class Handle {
  /** Undefined without a target. */
  readonly chip: Chip | undefined;
  private readonly own: SimulatedDevices;
  private onClose: (() => void) | undefined;
  private isClosed = false;

  constructor(
    readonly name: string,
    instance: object,
    options: IOOptions,
    private readonly formats: readonly string[],
  ) {
    this.own = requireDevices(`new ${name}()`);
    this.chip = this.own.wiring.target?.chip;
    requireArguments(`new ${name}()`, "its options", options !== undefined);
    if (options === null) throw new TypeError(`new ${name}() needs its options.`);
    if (typeof options !== "object") throw new Error(`invalid: new ${name}() takes an object of options.`);
    if (options.format) this.checkFormat(options.format);
    if ("target" in options) Object.assign(instance, { target: options.target });
  }

  get devices(): SimulatedDevices {
    this.checkOpen();
    return this.own;
  }

  get isOpen(): boolean {
    return !this.isClosed && !this.own.wiring.hasEnded;
  }

  checkOpen(): void {
    this.own.wiring.checkAlive();
    if (this.isClosed) throw new SyntaxError(`This ${this.name} is closed. Open another.`);
  }

  checkFormat(format: string, formats = this.formats): void {
    if (!formats.includes(format))
      throw new RangeError(`invalid format: ${this.name} has ${formats.join(" and ")}, not ${format}.`);
  }

  /** The option as the SDK reads it, without its fraction. A board takes what is not a number as 0. */
  integer(option: string, value: unknown, min: number, max: number, Failure: ErrorConstructor = RangeError): number {
    const integer = this.chip ? toInteger(value) : Math.trunc(Number(value));
    if (integer >= min && integer <= max) return integer;
    throw new Failure(`invalid ${option}: ${this.name} needs ${min} to ${max}, not ${String(value)}.`);
  }

  /** A pin or an address, which must be given. `TooHigh` is for a number that no chip has. */
  unsigned(option: string, value: unknown, max = 255, TooHigh: ErrorConstructor = RangeError): number {
    if (value === undefined) throw new Error(`invalid ${option}: ${this.name} needs one.`);
    return this.integer(option, value, 0, max, Number(value) < 0 ? RangeError : TooHigh);
  }

  /** The SDK's words for a pin that the chip lacks are the same as for one that is taken. */
  checkFree(pins: readonly number[], Failure: ErrorConstructor, words = "in use"): void {
    for (const pin of pins) {
      if (this.chip && !this.chip.pins.includes(pin))
        throw new Failure(`${words}: ${describeMissingPin(this.chip, pin)}`);
      const owner = this.devices.wiring.board.interrupts.ownerOf(pin);
      if (owner) throw new Failure(`${words}: ${owner} has pin ${pin}. Close it, or use another pin.`);
    }
  }

  checkOutputs(pins: readonly number[], Failure: ErrorConstructor, words: string): void {
    const pin = pins.find((each) => this.chip?.inputOnlyPins.includes(each));
    if (pin !== undefined) throw new Failure(`${words}: pin ${pin} of the ${this.chip!.name} is only an input.`);
  }

  /** Takes all of the pins or none, and returns what frees them. */
  claim(pins: readonly number[], Failure: ErrorConstructor, words = "in use"): () => void {
    this.checkFree(pins, Failure, words);
    const { interrupts, port } = this.devices.wiring.board;
    const flashPin = pins.find((pin) => this.chip?.flashPins.includes(pin));
    if (flashPin !== undefined) {
      const problem = `Pin ${flashPin} is wired to the ${this.chip!.name}'s flash, so a board would crash. Use another.`;
      port.fault(new Error(problem), `new ${this.name}()`);
    }
    const twice = pins.find((pin, index) => pins.indexOf(pin) < index);
    if (twice !== undefined)
      this.own.wiring.alert(`${this.name} has pin ${twice} for two of its signals. Give each a pin of its own.`);
    for (const pin of pins) interrupts.devicePins.set(pin, `an open ${this.name}`);
    return () => pins.forEach((pin) => interrupts.devicePins.delete(pin));
  }

  /** For a bus's outputs, whose edges are not modelled. Returns what lets them go. */
  drive(pins: readonly (number | undefined)[]): () => void {
    const wires = pins.flatMap((pin) => (pin === undefined ? [] : [this.own.pin(pin)]));
    for (const wire of wires) wire.use({ toggles: true });
    return () => wires.forEach((wire) => wire.use({}));
  }

  /** Throws unless fewer than `count` of this class are open. */
  checkUnits(count: number, words: string): void {
    if (this.devices.boot.countOpen(this.name) < count) return;
    const chip = this.chip!.name;
    if (count === 0) throw new Error(`no hardware: the ${chip} has no ${this.name}.`);
    throw new Error(`${words}: the ${chip} can have ${count} ${this.name} open at a time. Close one first.`);
  }

  checkCallback(option: string, callback: unknown): void {
    if (callback === undefined || callback === null || typeof callback === "function") return;
    throw new Error(`not a function: ${this.name}'s ${option} is ${String(callback)}.`);
  }

  note(text: string): void {
    this.own.wiring.note(text);
  }

  /** Returns what the ISR calls. Calls that come while `depth` of them wait for the event loop merge into those. */
  deferred(callback: () => void, depth = 1): () => void {
    const { board } = this.own.wiring;
    let posted = 0;
    return () => {
      if (posted === depth) return;
      posted++;
      board.inEventLoop(board.time, () => {
        posted--;
        if (!this.isClosed) callback();
      });
    };
  }

  /** `isInput` says that the outside can make it call the firmware, so that waiting tasks are not deadlocked. */
  opened(isInput: boolean, onClose: () => void): void {
    if (isInput) this.own.wiring.board.openInputs.add(this);
    this.own.boot.handles.add(this);
    this.onClose = onClose;
  }

  close(): void {
    if (!this.isOpen) return;
    this.isClosed = true;
    this.own.wiring.board.openInputs.delete(this);
    this.own.boot.handles.delete(this);
    this.onClose?.();
  }
}

/** Stands in for a class of the SDK's, so that firmware may name it and is told if it uses it. */
export function notSimulated(name: string): new () => object {
  return class {
    constructor() {
      throw new Error(`${name} is not simulated. Pass the firmware a stand-in.`);
    }
  };
}
