/**
 * Interrupt handlers in TypeScript. The native ISR only queues an event; the handler runs at the
 * next preemption point, ahead of every task. So it may make any call that does not wait.
 */
import { checkChoice, checkFunction, checkInteger, checkOptions, checkPeriod, checkPriority } from "./checks.js";
import { requirePort } from "./host.js";
import { onStop } from "./lifetime.js";
import { observer } from "./observer.js";
import { describe } from "./op.js";
import { type Edge, EVENTS_DROPPED, type InterruptPort, type Pull, SOURCE_COUNT, USER_CHANNELS } from "./port.js";
import { fault, warn } from "./reports.js";
import { requestGiveWay, signal } from "./scheduler.js";
import { serveInterruptsWith } from "./service.js";
import { hybrid } from "./settings.js";

/** Give at most one of `pin`, `period` and `channel`. With none, only `raise` posts events. */
export interface InterruptOptions {
  name?: string;
  /** 1 to 255. Of the events that are queued, those of the highest priority are handled first. Default 1. */
  priority?: number;
  /** A GPIO pin. The event's value is its level. */
  pin?: number;
  /** Default "both". */
  edge?: Edge;
  /** Default "none". */
  pull?: Pull;
  /** A hardware timer's period in ms. */
  period?: number;
  /** 0 to 7: the channel that your own C posts to. */
  channel?: number;
}

/** `time` is when the ISR ran, on the clock of `now()`. */
export type InterruptHandler = (value: number, time: number) => void;

/** The open interrupts, by source number. Null until the first is opened. */
let sources: (Interrupt | undefined)[] | null = null;
let ring: InterruptPort | null = null;

export class Interrupt {
  /** @internal */
  readonly handler: InterruptHandler;
  /** How many events have reached the handler. Once none is queued, `delivered + dropped === raised`. */
  readonly delivered: number = 0;
  readonly name: string | undefined;
  private readonly source: number;
  private reportedDrops = 0;
  /** The last counts, once closed: the source's number may be another's by then. */
  private final: { raised: number; dropped: number } | null = null;

  constructor(options: InterruptOptions, handler: InterruptHandler) {
    const { interrupts, poll } = requirePort("new Interrupt()");
    checkOptions("new Interrupt()", options, "name priority pin edge pull period channel");
    const { priority = 1, pin, edge = "both", pull = "none", period, channel } = options;
    this.handler = handler;
    this.name = options.name;
    const subject = this.describe();
    checkFunction(subject, "the handler", handler);
    checkPriority(subject, priority);
    checkSource(subject, options);
    checkChoice(subject, "edge", edge, "rising falling both");
    checkChoice(subject, "pull", pull, "up down none");

    if (!sources) startServing(interrupts, poll !== undefined);
    const source = (this.source = freeSource(subject, channel));
    interrupts.open(source, priority);
    try {
      if (pin !== undefined) interrupts.attachPin(source, pin, edge, pull);
      if (period !== undefined) interrupts.attachTimer(source, period);
    } catch (error) {
      interrupts.close(source);
      throw new Error(`${subject}: ${(error as Error).message}`, { cause: error });
    }
    sources![source] = this;
  }

  /**
   * Posts an event as the ISR would. False if the ring is full, which counts as a drop.
   * @readies
   */
  raise(value = 0): boolean {
    if (this.final) throw new Error(`Cannot raise ${this.describe()}: it is closed. Create another.`);
    if ((value | 0) !== value) checkInteger(this.describe(), "the value", value, -0x80000000, 0x7fffffff);
    return ring!.post(this.source, value);
  }

  /** Releases the pin, timer or channel. Events still queued count as dropped. */
  close(): void {
    if (this.final) return;
    ring!.close(this.source);
    this.final = { raised: this.raised, dropped: this.dropped };
    sources![this.source] = undefined;
    this.reportDrops();
  }

  get raised(): number {
    return this.final ? this.final.raised : ring!.raised(this.source);
  }

  get dropped(): number {
    return this.final ? this.final.dropped : ring!.dropped(this.source);
  }

  /** @internal */
  reportDrops(): void {
    const count = this.dropped - this.reportedDrops;
    if (count === 0) return;
    this.reportedDrops += count;
    const cause = this.final
      ? "before it was closed."
      : "because the ring was full. Shorten the handlers and plain functions, or slow the source.";
    warn(this, { kind: "dropped-interrupts", count, message: `${this.describe()} dropped ${count} events ${cause}` });
  }

  /** @internal Closes without a report, when the firmware stops. */
  discard(): void {
    this.final = { raised: this.raised, dropped: this.dropped };
    ring!.close(this.source);
  }

  /** @internal */
  describe(): string {
    return describe("interrupt", this.name);
  }
}

function checkSource(subject: string, { pin, edge, pull, period, channel }: InterruptOptions): void {
  if ([pin, period, channel].filter((given) => given !== undefined).length > 1) {
    throw new TypeError(`${subject}: give only one of pin, period and channel.`);
  }
  if (pin !== undefined) checkInteger(subject, "pin", pin, 0, 255);
  else if (edge ?? pull) throw new TypeError(`${subject}: edge and pull need a pin.`);
  if (period !== undefined) checkPeriod(subject, period);
  if (channel !== undefined) checkInteger(subject, "channel", channel, 0, USER_CHANNELS - 1);
}

function freeSource(subject: string, channel: number | undefined): number {
  if (channel !== undefined) {
    const user = sources![channel];
    if (user) throw new Error(`${subject}: ${user.describe()} has channel ${channel}. Close it, or use another.`);
    return channel;
  }
  for (let source = USER_CHANNELS; source < SOURCE_COUNT; source++) {
    if (!sources![source]) return source;
  }
  throw new Error(`${subject}: ${SOURCE_COUNT - USER_CHANNELS} interrupts are open, which is the limit. Close one.`);
}

function startServing(interrupts: InterruptPort, isPolled: boolean): void {
  const open: (Interrupt | undefined)[] = (sources = []);
  const { take, takenValue, takenTime } = (ring = interrupts);
  serveInterruptsWith(() => {
    const source = take();
    if (source < 0) {
      if (source === EVENTS_DROPPED) open.forEach((each) => each?.reportDrops());
      return null;
    }
    const interrupt = open[source]!;
    const handler = interrupt.handler;
    observer?.running?.(interrupt);
    (interrupt as { delivered: number }).delivered++;
    if (hybrid) requestGiveWay();
    try {
      handler(takenValue(), takenTime());
    } catch (error) {
      fault(error, interrupt);
    }
    // A port that cannot signal would not notice that the handler had overrun.
    if (isPolled) signal();
    return interrupt;
  });
  onStop(() => {
    open.forEach((each) => each?.discard());
    sources = ring = null;
  });
}
