/**
 * The readings that the broker does not have yet. They are in retained memory, which a power cut empties. Flash keeps
 * only two counts, so that the node can go on numbering its readings, and tell how many it has lost.
 */
import Preference from "preference";
import { log, retained, saveRetained } from "xs-rtos";

/** Ten hours of readings. With the rest of the retained state, they fit an ESP8266's 352 bytes. */
export const BACKLOG_LENGTH = 120;

/** A power cut can erase or garble the preference that is being saved, so each count has two, written in turn. */
function copiesOf(key: string): number[] {
  return [0, 1].map((copy) => Math.max(0, Number(Preference.get("log", key + copy) ?? 0)));
}

export class Backlog {
  /** The newest of `count` readings is number `taken - 1`, and number n is at `n % BACKLOG_LENGTH`. */
  private readonly state = retained("log", { taken: 0, sent: 0, count: 0, values: new Int16Array(BACKLOG_LENGTH) });

  constructor() {
    if (this.state.taken > 0) return;
    this.state.taken = Math.max(...copiesOf("taken"));
    this.state.sent = Math.max(...copiesOf("sent"));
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

  /** Flash has a number before the broker can, so a power cut cannot have it used twice. */
  private save(key: "taken" | "sent"): void {
    try {
      const [first, second] = copiesOf(key);
      Preference.set("log", key + (first <= second ? 0 : 1), this.state[key]);
    } catch (error) {
      log(`flash: ${error}`);
    }
    saveRetained();
  }
}
