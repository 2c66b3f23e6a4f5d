/** Lengths of time as people write them. */

const MS_PER_UNIT = new Map([
  ["us", 0.001],
  ["µs", 0.001],
  ["ms", 1],
  ["s", 1000],
  ["min", 60_000],
  ["h", 3_600_000],
  ["d", 86_400_000],
]);

const PART = /(\d+\.?\d*|\.\d+) *(us|µs|ms|s|min|h|d) */gy;

/** The ms in "250", "1.5h" or "1 h 30 min". NaN for anything else: "5m" could be minutes, ms or months. */
export function parseDuration(written: string): number {
  const text = written.trim();
  if (text !== "" && !Number.isNaN(Number(text))) return Number(text);
  const parts = [...text.matchAll(PART)];
  const units = parts.map(([, , unit]) => MS_PER_UNIT.get(unit)!);
  const descends = units.every((unit, index) => index === 0 || unit < units[index - 1]);
  if (text === "" || parts.map(([whole]) => whole).join("") !== text || !descends) return NaN;
  const ms = parts.reduce((sum, [, count], index) => sum + Number(count) * units[index], 0);
  // In binary, 1.1 h comes to a little more than 3,960,000 ms.
  return Number(ms.toPrecision(15));
}

/** Such as "50.25 ms", "2.5 s" or "1 d 2 h 30 s". To the µs below a second, and from there to the ms. */
export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Number(ms.toFixed(3))} ms`;
  const parts = [];
  let rest = Math.round(ms);
  for (const unit of ["d", "h", "min"]) {
    const size = MS_PER_UNIT.get(unit)!;
    if (rest >= size) parts.push(`${Math.floor(rest / size)} ${unit}`);
    rest %= size;
  }
  if (rest > 0) parts.push(`${rest / 1000} s`);
  return parts.join(" ");
}

/** At most the two largest units, and nothing finer than a second once there is one. */
export function formatRoughly(ms: number): string {
  const whole = ms < 1000 ? Math.floor(ms) : ms - (ms % 1000);
  return formatDuration(whole).split(" ").slice(0, 4).join(" ");
}
