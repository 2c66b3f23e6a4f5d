/** "time" */
import { currentDevices, requireDevices } from "./current.js";

export default class Time {
  /** A signed 32-bit count of ms, which turns negative after 24.8 days. */
  static get ticks(): number {
    return (currentDevices()?.timers.ticks ?? 0) | 0;
  }

  static delta(start: number, end = Time.ticks): number {
    return (end - start) | 0;
  }

  static get microseconds(): number {
    const board = currentDevices()?.wiring.board;
    return board ? Math.round((board.clockStart + board.time) * 1000) : 0;
  }

  static set(_seconds: number): void {
    requireDevices("Time.set()").wiring.note(
      "Time.set() has no effect in a simulation: Date keeps this computer's time.",
    );
  }

  static get timezone(): number {
    return currentDevices()?.zone.timezone ?? 0;
  }

  static set timezone(seconds: number) {
    requireDevices("Time.timezone").zone.timezone = seconds | 0;
  }

  static get dst(): number {
    return currentDevices()?.zone.dst ?? 0;
  }

  static set dst(seconds: number) {
    requireDevices("Time.dst").zone.dst = seconds | 0;
  }
}
