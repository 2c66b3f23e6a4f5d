/** "embedded:io/pulsewidth": the time between two edges, captured by hardware. */
import type { Level } from "../devices/pin.js";
import { toInteger } from "./arguments.js";
import type { IOOptions } from "./handle.js";
import { handleOf, IO } from "./io.js";

interface PulseWidthOptions extends IOOptions {
  pin: number;
  edges: number;
  /** The SDK's driver sets no pull resistor, whatever this says. */
  mode?: number;
  onReadable?: (this: PulseWidth) => void;
}

/** For each value of `edges`, the level that starts a pulse and the level that ends it. */
const EDGES: Readonly<Record<number, readonly [Level, Level]>> = { 1: [1, 0], 2: [0, 1], 3: [1, 1], 4: [0, 0] };
const TICKS_PER_MICROSECOND = 80;
/** Each pulse posts its own message to the machine's queue. */
const QUEUE_LENGTH = 10;

export default class PulseWidth extends IO {
  static readonly Rising = 1;
  static readonly Falling = 2;
  static readonly Input = 0;
  static readonly InputPullUp = 1;
  static readonly InputPullDown = 2;
  static readonly RisingToFalling = 1;
  static readonly FallingToRising = 2;
  static readonly RisingToRising = 3;
  static readonly FallingToFalling = 4;

  #ticks = 0;

  constructor(options: PulseWidthOptions) {
    super("PulseWidth", options, ["number"]);
    const handle = handleOf(this);
    const { onReadable } = options;
    handle.checkUnits(handle.chip?.pulseTimers ?? Infinity, "no capture timer");
    for (const option of ["pin", "edges"]) {
      if (!(option in options)) throw new RangeError(`${option} required: PulseWidth needs pin and edges.`);
    }
    const pin = handle.unsigned("pin", options.pin);
    const [first, last] = EDGES[toInteger(options.edges)] ?? [];
    if (first === undefined) handle.note(`PulseWidth has no edges ${String(options.edges)}, so it measures nothing.`);
    handle.checkCallback("onReadable", onReadable);
    const free = handle.claim([pin], RangeError);
    const wire = handle.devices.pin(pin);
    handle.opened(Boolean(onReadable), () => {
      free();
      wire.use({});
    });

    const notify = handle.deferred(() => onReadable?.call(this), QUEUE_LENGTH);
    let lastLevel = wire.level ?? 0;
    let start: number | undefined;
    const onEdge = (level: Level, time: number): void => {
      if (level === lastLevel) return;
      lastLevel = level;
      if (level === last && start !== undefined) {
        this.#ticks = Math.round((time - start) * 1000 * TICKS_PER_MICROSECOND) >>> 0;
        start = undefined;
        if (onReadable) notify();
      }
      if (level === first) start = time;
    };
    wire.use({ onEdge });
  }

  /** The latest pulse in µs, once. Undefined until there is another. */
  read(): number | undefined {
    handleOf(this).checkOpen();
    const ticks = this.#ticks;
    this.#ticks = 0;
    return ticks === 0 ? undefined : Math.fround(ticks / TICKS_PER_MICROSECOND);
  }
}
