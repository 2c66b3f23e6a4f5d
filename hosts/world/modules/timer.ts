/** "timer". Intervals lose their fractions, as they do in the SDK. */
import { expectArguments, requireArguments, toInteger } from "./arguments.js";
import { currentDevices, requireDevices } from "../devices/current.js";

type Callback = (timer: object) => void;

const LONGEST = 0x7fffffff;

/** A chip keeps the low 32 bits and says nothing, so that a month is no time at all. A test must not pass on that. */
function toInterval(call: string, ms: unknown): number {
  if (!(Number(ms) > LONGEST)) return toInteger(ms);
  throw new RangeError(
    `${call}: ${ms} ms is more than Moddable's Timer can count, which is ${LONGEST} ms or 24.8 days, and a chip would ` +
      "cut it short. Use setTimeout(), or xs-rtos's Timer or delay().",
  );
}

export default class Timer {
  /** As on a board, a callback that is not a function fails only when it is due. */
  static set(...given: [callback: Callback, interval?: number, repeat?: number]): object {
    const { timers } = requireDevices("Timer.set()").boot;
    requireArguments("Timer.set()", "a callback", given.length > 0);
    const [callback, interval, repeat] = given;
    return timers.add(callback, toInterval("Timer.set()", interval), toInterval("Timer.set()", repeat));
  }

  static repeat(...given: [callback: Callback, interval: number]): object {
    requireDevices("Timer.repeat()");
    expectArguments("Timer.repeat()", "a callback and an interval", given.length > 1);
    const [callback, interval] = given;
    return Timer.set(callback, interval, interval);
  }

  /** With no intervals it unschedules the timer, which then outlives its callback. */
  static schedule(timer: object, ...intervals: [interval?: number, repeat?: number]): void {
    const { timers } = requireDevices("Timer.schedule()").boot;
    if (!timers.has(timer)) {
      throw new SyntaxError(
        "Timer.schedule(): the timer was cleared, as a one-shot is once it has fired. Set another.",
      );
    }
    const [interval, repeat] = intervals;
    if (intervals.length === 0) timers.schedule(timer, Infinity, Infinity);
    else timers.schedule(timer, toInterval("Timer.schedule()", interval), toInterval("Timer.schedule()", repeat));
  }

  static clear(timer?: object | null): void {
    if (timer) currentDevices()?.boot.timers.clear(timer);
  }

  /** Keeps the CPU: no task runs meanwhile. A negative time is unsigned to the SDK, and so lasts for weeks. */
  static delay(...given: [ms: number]): void {
    const { wiring } = requireDevices("Timer.delay()");
    expectArguments("Timer.delay()", "the ms", given.length > 0);
    const ms = toInterval("Timer.delay()", given[0]) >>> 0;
    wiring.board.watchdog.feed(wiring.board.time + ms);
    wiring.spend(ms);
  }
}
