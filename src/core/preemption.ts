/** When a task that could go on must give up the CPU: to a more urgent one in a preemptive mode, or when asked here. */
import { EVENT_LOOP, raiseDue, running } from "./scheduler.js";
import { hybrid, preemptive } from "./settings.js";

/** The holder must go behind its equals: its slice has ended, or it has yielded. */
let rotate = false;
/** The holder must give way to a more urgent task even though the mode is not preemptive. */
let giveWay = false;

/** @inline Rule 3. */
export function requestRotation(): void {
  rotate = true;
  if (running !== EVENT_LOOP) raiseDue();
}

/** @inline An interrupt's handler has run, which in the hybrid mode is a reason. */
export function requestPreemption(): void {
  giveWay = hybrid;
}

/** @inline `lead` is how much more urgent the next task is. */
export function holderMustGiveWay(lead: number): boolean {
  return (lead > 0 && (preemptive || giveWay)) || (rotate && lead >= 0);
}

/** @inline */
export function forgetPreemptionRequests(): void {
  rotate = giveWay = false;
}
