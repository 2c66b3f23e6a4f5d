/** Lengths of time as people write them. */
import parse from "parse-duration";
import prettyMilliseconds from "pretty-ms";
import { formatMs } from "./text.js";

const PART = /(?:\d+\.?\d*|\.\d+) *([a-zµ]+) */gy;

/** The ms in "250", "5m", "1.5 hours" or "1 h 30 min". NaN for anything else. */
export function parseDuration(written: string): number {
  const text = written.trim();
  if (text !== "" && !Number.isNaN(Number(text))) return Number(text);
  // The library skips what it does not understand, and would take "1,5s" for 15 s.
  const parts = [...text.matchAll(PART)];
  const units = parts.map(([, unit]) => parse(`1${unit}`) ?? NaN);
  const descends = units.every((unit, index) => unit < (units[index - 1] ?? Infinity));
  if (parts.map(([whole]) => whole).join("") !== text || !descends) return NaN;
  // In binary, 1.1 h comes to a little more than 3,960,000 ms.
  return Number((parse(text) ?? NaN).toPrecision(15));
}

/** With the symbols and spaces of the SI. Given a number, the library would lose a ms in a long time. */
function inUnits(ms: number, unitCount?: number): string {
  return prettyMilliseconds(BigInt(ms), { hideYear: true, secondsDecimalDigits: 3, unitCount }).replace(
    /([\d.]+)(\w+)/g,
    (_, count: string, unit: string) => `${Number(count)} ${unit === "m" ? "min" : unit}`,
  );
}

/** Such as "50.25 ms", "2.5 s" or "1 d 2 h 30 s". To the µs below a second, and from there to the ms. */
export function formatDuration(ms: number): string {
  return ms < 1000 ? formatMs(ms) : inUnits(Math.round(ms));
}

/** At most the two largest units, and nothing finer than a second once there is one. */
export function formatRoughly(ms: number): string {
  return inUnits(ms < 1000 ? Math.floor(ms) : ms - (ms % 1000), 2);
}
