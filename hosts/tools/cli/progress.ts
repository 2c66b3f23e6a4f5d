/** Says how far a long run has got. */
import { formatRoughly } from "../../project/durations.js";
import { printStatus } from "./output.js";

/** Real ms before the first report, and between reports. */
const TIMES = process.stderr.isTTY ? { first: 1000, every: 250 } : { first: 10_000, every: 10_000 };

/** `time` and `limit` are the firmware's, and `elapsed` is real. */
export function describeProgress(time: number, limit: number | undefined, elapsed: number): string {
  if (!limit) return `Ran ${formatRoughly(time)} in ${formatRoughly(elapsed)}…`;
  const share = Math.min(time / limit, 1);
  const left = (elapsed * (1 - share)) / share;
  const estimate = share > 0 && left >= 1000 ? `, about ${formatRoughly(left)} to go` : "";
  return `Ran ${formatRoughly(time)} of ${formatRoughly(limit)} (${Math.floor(share * 100)}%)${estimate}…`;
}

/** Its timers keep nothing alive, so the simulator does not take them for real work of the firmware's. */
export function showProgress(clock: () => number, limit: number | undefined): void {
  const began = performance.now();
  const report = (): void => {
    printStatus(describeProgress(clock(), limit, performance.now() - began));
    setTimeout(report, TIMES.every).unref();
  };
  setTimeout(report, TIMES.first).unref();
}
