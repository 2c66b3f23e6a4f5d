import type { Span } from "../trace.js";

/** The index of the first span that ends at `time` or later. */
export function firstFrom(spans: readonly Span[], time: number): number {
  let low = 0;
  for (let high = spans.length; low < high;) {
    const middle = (low + high) >> 1;
    if (spans[middle][1] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The span at `time`. One that is too short to point at wins if it lies within `reach`. */
export function spanAt(spans: readonly Span[], time: number, reach: number): Span | undefined {
  let best: Span | undefined;
  let bestScore = Infinity;
  for (let index = firstFrom(spans, time - reach); index < spans.length && spans[index][0] <= time + reach; index++) {
    const [start, end, kind] = spans[index];
    const distance = Math.max(0, start - time, time - end);
    const score = distance + (end - start > reach ? 2 * reach : kind === "running" ? 0 : reach);
    if (score < bestScore) [best, bestScore] = [spans[index], score];
  }
  return best;
}

/** The share of the time from `start` to `end` that the CPU spent on these spans. */
export function cpuShare(spans: readonly Span[], start: number, end: number): number {
  let sum = 0;
  for (let index = firstFrom(spans, start); index < spans.length && spans[index][0] < end; index++) {
    const span = spans[index];
    if (span[2] === "running" || span[2] === "handler") sum += Math.min(span[1], end) - Math.max(span[0], start);
  }
  return sum / (end - start);
}

export function describeSpan([, , kind, detail]: Span): string {
  if (kind === "blocked" || kind === "locking") return `waits to ${detail}`;
  if (kind === "held") return `held by ${detail}`;
  if (kind === "boost") return `boosted to priority ${detail}`;
  if (kind === "count") return `count ${detail}`;
  if (kind === "warning" || kind === "fault") return String(detail);
  if (kind === "boot") return `boot: ${detail}`;
  return kind === "handler" ? "running" : kind.replace("-", " ");
}

const UNITS = [
  ["d", 86_400_000],
  ["h", 3_600_000],
  ["min", 60_000],
] as const;

/** As in "250 ms", "1.5 s" or "2 d 3 h". `decimals` counts those of a ms. */
export function formatTime(ms: number, decimals = 3): string {
  let rest = Number(ms.toFixed(decimals));
  if (rest < 1000) return `${rest} ms`;
  const parts = [];
  for (const [unit, length] of UNITS) {
    if (rest >= length) parts.push(`${Math.floor(rest / length)} ${unit}`);
    rest %= length;
  }
  const seconds = Number((rest / 1000).toFixed(decimals + 3));
  return [...parts, ...(seconds > 0 ? [`${seconds} s`] : [])].join(" ");
}

/** Past 10 s, as on a clock, in seconds. */
const CLOCK_STEPS = [15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];

/** The shortest step of the ruler that is at least `least` ms: a clock's, or 1, 2 or 5 times a power of ten. */
export function rulerStep(least: number): number {
  const onClock = least > 10_000 ? CLOCK_STEPS.find((each) => each * 1000 >= least) : undefined;
  if (onClock) return onClock * 1000;
  const unit = least > 10_000 ? UNITS[0][1] : 1;
  const power = 10 ** Math.floor(Math.log10(least / unit));
  return [1, 2, 5, 10].map((multiple) => multiple * power * unit).find((each) => each >= least)!;
}

export function formatDuration(ms: number): string {
  return ms < 1 ? `${Number((ms * 1000).toFixed(3))} µs` : formatTime(ms);
}
