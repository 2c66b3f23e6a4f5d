/**
 * Lets Node run promise jobs where XS's event loop would, and only when there can be any: a turn of Node's loop
 * costs as much as fifty switches.
 */
import { setImmediate } from "node:timers/promises";
import { promiseHooks } from "node:v8";

/** Node's loop gets a turn at least this often, so that output drains and a test's own time-out can fire. */
const MAX_STEPS_BETWEEN_TURNS = 10_000;

/**
 * Calls `step` until it returns false, with every promise job run before each call and after the last. `beforeJob` is
 * told of each.
 */
export async function stepWithPromiseJobs(step: () => boolean, beforeJob: () => void): Promise<void> {
  let jobsMayWait = false;
  const note = (): void => void (jobsMayWait = true);
  const removeHooks = promiseHooks.createHook({ init: note, settled: note, before: beforeJob });
  try {
    for (let more = true; more || jobsMayWait;) {
      await setImmediate();
      jobsMayWait = false;
      more = true;
      for (let count = 0; more && !jobsMayWait && count < MAX_STEPS_BETWEEN_TURNS; count++) more = step();
    }
  } finally {
    removeHooks();
  }
}
