/** Counts the laps of plain loops for the simulator's watchdog. Only code that is compiled for Node calls it. */

export const LAPS_PER_REPORT = 100_000;

let laps = 0;
let report: (() => void) | null = null;

export function reportLapsTo(listener: (() => void) | null): void {
  laps = 0;
  report = listener;
}

/** Outside a simulation, has each lap throw once `action` has made `limit` of them. */
export function limitLaps<T>(limit: number, problem: () => Error, action: () => T): T {
  if (report) return action();
  reportLapsTo(() => {
    if ((limit -= LAPS_PER_REPORT) < 0) throw problem();
  });
  const own = report;
  try {
    return action();
  } finally {
    if (report === own) reportLapsTo(null);
  }
}

export function $lap(): true {
  if (++laps < LAPS_PER_REPORT) return true;
  // Once it has thrown it is asked at every lap, so that no loop which catches errors goes on.
  report?.();
  laps = 0;
  return true;
}
