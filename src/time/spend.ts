import { checkRange } from "../core/checks.js";
import { now, requirePort } from "../core/port.js";

/**
 * Keeps the CPU for `ms` without a preemption point, as a plain function that takes that long would.
 * On a board it spins; in a simulation it moves the clock, and so stands for the cost of real work.
 * @readies
 */
export function spend(ms: number): void {
  const { advance } = requirePort("spend()");
  checkRange("spend()", "the time", ms, 0, Number.MAX_SAFE_INTEGER);
  if (advance) return advance(ms);
  for (const end = now() + ms; now() < end;);
}
