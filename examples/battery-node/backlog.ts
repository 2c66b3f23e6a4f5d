/**
 * The readings that the broker does not have yet. They are in retained memory, which a power cut empties. Flash keeps
 * only two counts, so that the node can go on numbering its readings, and tell how many it has lost.
 */
import Preference from "preference";
import { log, retained, saveRetained } from "xs-rtos";

/** Ten hours of readings. With the rest of the retained state, they fit an ESP8266's 352 bytes. */
export const BACKLOG_LENGTH = 120;

export class Backlog {
  /** The newest of `count` readings is number `taken - 1`, and number n is at `n % BACKLOG_LENGTH`. */
  private readonly state = retained("log", { taken: 0, sent: 0, count: 0, values: new Int16Array(BACKLOG_LENGTH) });

  constructor() {
    if (this.state.taken > 0) return;
    this.state.taken = Number(Preference.get("log", "taken") ?? 0);
    this.state.sent = Number(Preference.get("log", "sent") ?? 0);
  }

  get count(): number {
    return this.state.count;
  }

  /** The number of the oldest reading. */
  get first(): number {
    return this.state.taken - this.state.count;
  }

  /** How many readings the node has given up without an acknowledgement, in all its life. */
  get lost(): number {
    return this.first - this.state.sent;
  }

  /** A full backlog gives up its oldest reading. */
  add(value: number): void {
    const { state } = this;
    state.values[state.taken++ % BACKLOG_LENGTH] = value;
    state.count = Math.min(state.count + 1, BACKLOG_LENGTH);
    this.save("taken");
  }

  oldest(limit: number): number[] {
    const { values, count } = this.state;
    return Array.from({ length: Math.min(count, limit) }, (_, index) => values[(this.first + index) % BACKLOG_LENGTH]);
  }

  /** Call once the broker has acknowledged the `count` oldest readings. */
  remove(count: number): void {
    this.state.count -= count;
    this.state.sent += count;
    this.save("sent");
  }

  /** Flash comes first, so it is never behind, and a power cut cannot have a number used twice. */
  private save(key: "taken" | "sent"): void {
    try {
      Preference.set("log", key, this.state[key]);
    } catch (error) {
      log(`flash: ${error}`);
    }
    saveRetained();
  }
}
