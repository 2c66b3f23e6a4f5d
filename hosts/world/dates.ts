/** The dates that scripts give to clocks. */
import { checkRange } from "../../src/core/checks.js";

/** The earliest `Wiring.defaultDate`. It is the same in every run. */
export const DEFAULT_DATE = Date.UTC(2026, 0, 1);
const LAST_DATE = 8.64e15;

/** A `Date`, or ms since 1970, as the latter. */
export function checkedDate(subject: string, name: string, date: Date | number): number {
  const ms = typeof date === "object" ? date?.getTime?.() : date;
  checkRange(subject, name, ms, 0, LAST_DATE);
  return ms;
}
