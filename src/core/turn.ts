/**
 * How the kernel shares its thread with Moddable's event loop. A turn ends when no task is ready, or by these rules.
 *
 *  T1. A turn is over after `turnLength`, or after half of that at a tick that wakes no task. Such a tick is the best
 *      moment for the event loop, and taking it saves another.
 *  T2. It is over at once if the port says that the event loop has work that cannot wait. T4 then does not apply.
 *  T3. It never ends inside a critical section.
 *  T4. Its end is put off, `MAX_DELAYS` times at most, for a task that has just been woken and has yet to reach a
 *      preemption point. The first of those times can also be for an interrupt that comes just as it was to end.
 *  T5. A turn that ends with handlers still due is a storm. The next begins by reporting dropped events, because the
 *      event loop has just run and can best wait.
 *  T6. A port that cannot signal is asked after every step of a task's whether the turn ends there.
 */
import { forgetArming } from "./alarms.js";
import { isInCriticalSection } from "./critical.js";
import { reportDropsInStorm, type Served } from "./handlers.js";
import { observer } from "./observer.js";
import { measureFrom } from "./overruns.js";
import { port, readClock } from "./port.js";
import { due, EVENT_LOOP, raisePending, signal } from "./scheduler.js";
import { halfTurn, turnLength } from "./settings.js";

const MAX_DELAYS = 2;

let startedAt = 0;
let isOver = false;
/** How often the end of this turn has been put off. */
let delays = 0;
let isStorming = false;
/** The port's `poll`, if it has one. */
let poll: (() => boolean) | null = null;

/** @inline */
export function beginTurn(): void {
  measureFrom((startedAt = readClock!()));
  if (isOver) {
    // The last turn armed the timer for this one.
    isOver = false;
  } else {
    forgetArming();
    raisePending();
  }
  if (isStorming) {
    isStorming = false;
    reportDropsInStorm();
  }
}

/** @inline T1. */
export function endOfTurn(): number {
  return startedAt + turnLength;
}

/** @inline T1, at a tick that has served an alarm. */
export function expireTurnIfSpent(time: number): void {
  if (time >= endOfTurn()) isOver = true;
}

/** @inline T1, at any other tick. */
export function expireTurnIfHalfSpent(time: number): void {
  if (time - startedAt >= halfTurn) isOver = true;
}

/** @inline T2. */
export function expireTurnIfEventLoopWaits(): void {
  if (port!.hostIsWaiting?.()) {
    isOver = true;
    delays = MAX_DELAYS;
  }
}

/** @inline Whether the turn's time is up. It goes on while T3 or T4 holds. */
export function isTurnOver(): boolean {
  return isOver;
}

/** @inline T3. */
export function mayEndTurn(): boolean {
  return !isInCriticalSection();
}

/** @inline T4. `lead` is how much more urgent the next task is than the holder. */
export function mayDelayForTask(lead: number): boolean {
  return !due && lead > 0 && delays < MAX_DELAYS;
}

/** @inline The task stops at its first preemption point. */
export function delayForTask(): void {
  delays++;
  signal();
}

/** @inline T4. */
export function mayDelayForInterrupt(): boolean {
  return !delays;
}

/** @inline */
export function delayForInterrupt(): void {
  delays++;
}

/** @inline T5. */
export function noteStorm(): void {
  isStorming = true;
}

/** @inline T6. `due` and `pending` must then be raised at every look, since the port cannot. */
export function isPortPolled(): boolean {
  return !!poll;
}

/** T6. True if the turn must end. */
export function pollPort(last: Served): boolean {
  raisePending();
  return last !== EVENT_LOOP && poll!() && mayEndTurn();
}

/** @inline The event loop runs what it holds, and then begins the next turn. */
export function yieldToEventLoop(): void {
  delays = 0;
  observer?.running?.(EVENT_LOOP);
  port!.wake();
}

/** @inline */
export function resetTurn(): void {
  isOver = isStorming = false;
  delays = 0;
  poll = port?.poll ?? null;
}
