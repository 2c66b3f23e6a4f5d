/** Software timers. Calls act on the timer directly, so there is no command queue to overflow or to lag. */
import { Alarm, cancel, schedule } from "./alarms.js";
import { checkFunction, checkOptions, checkPeriod } from "./checks.js";
import { defer, type Deferred } from "./handlers.js";
import { now, port, requirePort } from "./host.js";
import { observer } from "./observer.js";
import { describe } from "./op.js";
import type { Port } from "./port.js";
import { fault, warn } from "./reports.js";

export interface TimerOptions {
  name?: string;
  /** In ms. */
  period: number;
  /** Default false. */
  repeat?: boolean;
}

/** The callback runs after interrupt handlers and ahead of every task. It may make any call that does not wait. */
export class Timer extends Alarm {
  readonly name: string | undefined;
  readonly period: number;
  readonly repeat: boolean;
  /** Expiries of a repeating timer that were skipped because the kernel was stalled. */
  readonly missed: number = 0;
  /** @internal */
  nextDeferred: Deferred | null = null;
  /** The port whose deferred list the timer is in. It may have been stopped since, and then does not fire. */
  private deferredOn: Port | null = null;
  /** Expiries since the callback last ran. */
  private expiries = 0;
  /** Expiries are `origin + n × period`, so they do not drift. */
  private origin = 0;
  private index = 0;

  constructor(
    options: TimerOptions,
    private readonly callback: (timer: Timer) => void,
  ) {
    super();
    checkOptions("new Timer()", options, "name period repeat");
    this.name = options.name;
    checkPeriod(this.describe(), options.period);
    checkFunction(this.describe(), "the callback", callback);
    this.period = options.period;
    this.repeat = Boolean(options.repeat);
  }

  /** Whether the callback is still to run. */
  get active(): boolean {
    return this.before !== null || (this.expiries > 0 && this.deferredOn === port);
  }

  /** The time of its next expiry, by `now()`. Undefined if there is none to come. */
  get expiry(): number | undefined {
    return this.before ? this.time : undefined;
  }

  /** Fires one period from now. On an active timer this is a reset. */
  start(): void {
    requirePort("Timer.start()");
    this.stop();
    this.origin = now();
    this.index = 1;
    schedule(this, this.origin + this.period);
  }

  /** The callback does not run after this, even if it was due at this instant. */
  stop(): void {
    cancel(this);
    this.expiries = 0;
  }

  /** Changes the period and starts the timer. */
  setPeriod(period: number): void {
    checkPeriod(this.describe(), period);
    requirePort("Timer.setPeriod()");
    (this as { period: number }).period = period;
    this.start();
  }

  /** @internal */
  expire(time: number): void {
    let passed = 1;
    if (this.repeat) {
      const { origin, period, index } = this;
      if (origin + (index + 1) * period <= time) passed = Math.floor((time - origin) / period) - index + 1;
      while (origin + (index + passed) * period <= time) passed++;
      schedule(this, origin + (this.index += passed) * period);
    }
    this.expiries += passed;
    if (this.deferredOn === port) return;
    this.deferredOn = port;
    this.nextDeferred = null;
    defer(this);
  }

  /** @internal */
  runDeferred(): void {
    const count = this.expiries - 1;
    const callback = this.callback;
    this.deferredOn = null;
    this.expiries = 0;
    if (count < 0) return;
    observer?.running?.(this);
    (this as { missed: number }).missed += count;
    try {
      callback(this);
    } catch (error) {
      fault(error, this);
    }
    if (count === 0) return;
    const message = `${this.describe()} skipped ${count} expiries. Lengthen its period, or shorten the plain functions.`;
    warn(this, { kind: "missed-deadline", count, message });
  }

  /** @internal */
  describe(): string {
    return describe("timer", this.name);
  }
}
