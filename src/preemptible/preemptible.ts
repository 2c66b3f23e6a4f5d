/** `preemptible` on generators. A build for fibers puts ports/common/preemptible.ts in this file's place. */
import { type Op, SWITCH } from "../core/op.js";
import { due, isNested } from "../core/scheduler.js";
import { checkAction, enterRegion, leaveRegion } from "./region.js";
import { $call } from "./twins.js";

/**
 * Calls a plain function and returns its result. Meanwhile the task can be preempted in the loops of any plain
 * JavaScript that it runs, a library's included, and Moddable's `Timer.delay` puts only this task to sleep.
 */
export function* preemptible<T>(action: () => T): Op<T> {
  checkAction(action);
  if (due && !isNested()) yield SWITCH;
  enterRegion();
  try {
    const result = yield* $call(undefined, action, [], "action");
    // Inside the region, so that an overrun of the last stretch is explained as its own.
    if (due && !isNested()) yield SWITCH;
    return result as T;
  } finally {
    leaveRegion();
  }
}
