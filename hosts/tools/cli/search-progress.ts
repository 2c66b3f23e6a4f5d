import { printStatus } from "./output.js";

/** Real ms between reports of progress, on a terminal and in a log. */
const PROGRESS_EVERY = process.stderr.isTTY ? 100 : 2000;

/** Returns a function to call before each run of a search, which now and then prints what `describe` says. */
export function occasionally<Values extends unknown[]>(
  describe: (...values: Values) => string,
): (...values: Values) => void {
  let printedAt = performance.now();
  return (...values) => {
    if (performance.now() - printedAt < PROGRESS_EVERY) return;
    printedAt = performance.now();
    printStatus(describe(...values));
  };
}
