/** "timer". Intervals lose their fractions, as they do in the SDK. */
import { currentDevices, requireDevices } from "./current.js";

type Callback = (timer: object) => void;

export default class Timer {
  static set(callback: Callback, interval = 0, repeat = 0): object {
    const { timers } = requireDevices("Timer.set()");
    if (typeof callback !== "function")
      throw new TypeError(`A Timer's callback must be a function, not ${String(callback)}.`);
    return timers.add(callback, interval | 0, repeat | 0);
  }

  static repeat(callback: Callback, interval: number): object {
    requireDevices("Timer.repeat()");
    return Timer.set(callback, interval, interval);
  }

  /** With no intervals it unschedules the timer, which then outlives its callback. */
  static schedule(timer: object, ...intervals: [interval?: number, repeat?: number]): void {
    const { timers } = requireDevices("Timer.schedule()");
    if (!timers.has(timer)) {
      throw new SyntaxError(
        "Timer.schedule(): the timer was cleared, as a one-shot is once it has fired. Set another.",
      );
    }
    const [interval = 0, repeat = 0] = intervals;
    if (intervals.length === 0) timers.schedule(timer, Infinity, Infinity);
    else timers.schedule(timer, interval | 0, repeat | 0);
  }

  static clear(timer?: object | null): void {
    if (timer) currentDevices()?.timers.clear(timer);
  }

  /** Keeps the CPU: no task runs meanwhile. A negative time is unsigned to the SDK, and so lasts for weeks. */
  static delay(ms: number): void {
    requireDevices("Timer.delay()").wiring.spend(ms >>> 0);
  }
}
