/** "time" */
import { expectArguments, toInteger } from "./arguments.js";
import { currentDevices, polledDevices, requireDevices } from "../devices/current.js";

export default class Time {
  /** A signed 32-bit count of ms, which turns negative after 24.8 days. */
  static get ticks(): number {
    return (polledDevices()?.boot.timers.ticks ?? 0) | 0;
  }

  static delta(...times: [start: number, end?: number]): number {
    expectArguments("Time.delta()", "a start", times.length > 0);
    const [start, end = Time.ticks] = times;
    return (end - start) | 0;
  }

  /** An ESP8266's is the calendar's, and so jumps with `Time.set`. */
  static get microseconds(): number {
    const devices = polledDevices();
    if (!devices) return 0;
    const { board, target } = devices.wiring;
    const origin = target?.chip.family === "esp8266" ? devices.clock.origin : board.clockStart;
    return Math.round((origin + board.time) * 1000);
  }

  /** In whole seconds since 1970. */
  static set(...given: [seconds: number]): void {
    const { clock, wiring } = requireDevices("Time.set()");
    expectArguments("Time.set()", "the seconds", given.length > 0);
    if (given[0] >= 2 ** 32) wiring.note(`Time.set() takes seconds, and ${given[0]} does not fit. Divide ms by 1000.`);
    const ms = 1000 * (toInteger(given[0]) >>> 0);
    // Less than a second back is only the fraction that is dropped.
    if (wiring.target?.chip.family === "esp8266" && ms <= clock.now - 1000)
      wiring.note("An ESP8266's Time.set() takes the last 71 minutes of a step back only slowly. Use syncClock().");
    clock.set(ms);
  }

  static get timezone(): number {
    return currentDevices()?.clock.zone.timezone ?? 0;
  }

  static set timezone(seconds: number) {
    requireDevices("Time.timezone").clock.zone.timezone = toInteger(seconds);
  }

  static get dst(): number {
    return currentDevices()?.clock.zone.dst ?? 0;
  }

  static set dst(seconds: number) {
    requireDevices("Time.dst").clock.zone.dst = toInteger(seconds);
  }
}
