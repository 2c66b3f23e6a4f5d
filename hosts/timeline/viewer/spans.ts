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
  return kind === "handler" ? "running" : kind;
}

export function formatTime(ms: number, decimals = 3): string {
  return `${ms.toLocaleString("en-US", { maximumFractionDigits: decimals })} ms`;
}

export function formatDuration(ms: number): string {
  return ms < 1 ? `${Number((ms * 1000).toFixed(3))} µs` : formatTime(ms);
}
