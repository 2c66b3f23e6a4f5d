import { requirePort } from "../core/port.js";
import { show } from "../core/show.js";

/** Writes one line to the console, the values joined by spaces. */
export function log(...values: unknown[]): void {
  requirePort("log()").log(values.map(show).join(" "));
}
