/**
 * A turn of the kernel: the only place that resumes a task, or takes the CPU from one that could go on.
 *
 * The numbers are those of the scheduling rules in docs/tasks.md. Rules 1 to 5 are applied here. The others change
 * who is ready, and how urgent, before this loop looks: 6 in inheritance.ts, 7 in task.ts and 8 in ending.ts.
 */
import {
  due,
  EVENT_LOOP,
  guarded,
  holder,
  holdRunning,
  inTurn,
  leaveTasks,
  lowerDue,
  lowerGuard,
  pending,
  pinned,
  preemptHolder,
  raiseDue,
  ready,
  runFirstReady,
  runHolder,
  running,
  setInTurn,
  setPending,
  signal,
} from "./scheduler.js";
import { forgetHandedItem, handed, handedItem, runHanded } from "./hand-over.js";
import {
  firstDeferred,
  handlerThrew,
  reportDropsInStorm,
  runDeferredUnless,
  runHandler,
  type Served,
} from "./handlers.js";
import { DROPS, port } from "./port.js";
import { goIdle, spendsTurnOnHook } from "./idle.js";
import { observer } from "./observer.js";
import { SWITCH } from "./op.js";
import { beginTurn, prepareNextTurn, service, turnIsOver } from "./timekeeping.js";
import { hybrid, preemptive } from "./settings.js";

/** The holder must go behind its equals: its slice has ended, or it has yielded. */
let rotate = false;
/** The holder must give way to a more urgent task even though the mode is not preemptive. */
let giveWay = false;
/** Whose code ran last, and so is to blame for an overrun. */
let lastServed: Served = null;
/** How often the host's turn has been put off, for an interrupt that came as it fell due and for that one's task. */
let hostDelays = 0;
const MAX_HOST_DELAYS = 2;
/** The last turn ended with handlers still due. */
let isStorming = false;
/** The port's `poll`, if it has one. `due` then stays raised. */
let poll: (() => boolean) | null = null;

function dispatch(): void {
  let lead, result, step;
  for (;;) {
    if (due) {
      lastServed = running;
      leaveTasks();
      if (poll && portEndsTurn()) return giveHostItsTurn();

      // Rule 4: timeouts, then interrupt handlers, then timers' callbacks, and only then tasks.
      serveEvents();
      lead = leadOverHolder();
      if (turnIsOver && !mayOutstayTurn(lead)) {
        if (endsTurn()) return;
        continue;
      }
      if (poll) raiseDue();

      // Rules 2 and 3: a task that is switched out, for a more urgent one or at a slice's end, goes behind its equals.
      if (!pinned) {
        if (holder) {
          if (holderMustGiveWay(lead)) preemptHolder();
        } else if (!handed && !ready) {
          return endTurnIdle();
        }
        rotate = giveWay = false;
        lowerGuard();
      }
    }

    // Rule 1: the most urgent task runs, and rule 5: only now does it take what it was woken for.
    if (handed && !holder) {
      runHanded();
      step = running.body!.next(handedItem);
    } else {
      if (holder) runHolder();
      else if (ready) runFirstReady();
      else {
        raiseDue();
        continue;
      }
      observer?.running?.(running);
      if (!running.wait) {
        step = running.body!.next();
      } else {
        result = running.wait.retry(running);
        if (result === SWITCH) continue;
        step = running.body!.next(result);
      }
    }

    // It has blocked, stopped at a preemption point, or done something rarer.
    if (running.wait) continue;
    if (!guarded && step.value === SWITCH) holdRunning();
    else running.paused(step);
  }
}

/** @inline One handler or callback a round, so that an overrun has one suspect. */
function serveEvents(): void {
  for (;;) {
    lowerDue();
    if (pinned && pinned.criticalDepth) break;
    if (pending) keepTime();
    lastServed = runHandler();
    if (hybrid && lastServed !== null && lastServed !== DROPS) giveWay = true;
    if (firstDeferred) lastServed = runDeferredUnless(lastServed);
    if (!due || turnIsOver) break;
  }
}

/** @inline */
function keepTime(): void {
  setPending(false);
  service(lastServed);
  // An event that came meanwhile is delivered next, and must not cost another round.
  lowerDue();
  if (pending) raiseDue();
}

/** @inline How much more urgent the next task is than the holder. Negative if either is missing. */
function leadOverHolder(): number {
  if (!holder) return -1;
  if (handed) return handed.priority - holder.priority;
  return ready ? ready.priority - holder.priority : -1;
}

/** @inline */
function holderMustGiveWay(lead: number): boolean {
  return (lead > 0 && (preemptive || giveWay)) || (rotate && lead >= 0);
}

/** A port that cannot signal is asked after every step of a task's. */
function portEndsTurn(): boolean {
  setPending(true);
  return lastServed !== EVENT_LOOP && poll!() && !pinned?.criticalDepth;
}

/** @inline The host waits for a critical section, and for a task just woken to reach its first preemption point. */
function mayOutstayTurn(lead: number): unknown {
  if (!due && lead > 0 && ++hostDelays <= MAX_HOST_DELAYS) {
    signal();
    return true;
  }
  return pinned && pinned.criticalDepth;
}

/** @inline False, once, for an interrupt that has come just as the turn was to end. */
function endsTurn(): boolean {
  prepareNextTurn(lastServed);
  if (due) {
    if (hostDelays++ === 0) return false;
    isStorming = true;
  }
  giveHostItsTurn();
  return true;
}

/** @inline */
function giveHostItsTurn(): void {
  hostDelays = 0;
  lastServed = null;
  observer?.running?.(EVENT_LOOP);
  port!.wake();
}

function endTurnIdle(): void {
  forgetHandedItem();
  goIdle();
}

/** The port's entry. One `try` serves the whole turn, since each costs 1,400 instructions. */
export function run(): void {
  if (inTurn || spendsTurnOnHook()) return;
  setInTurn(true);
  raiseDue();
  if (beginTurn()) setPending(true);
  // Now, because the host has just run and can best wait.
  if (isStorming) {
    isStorming = false;
    reportDropsInStorm();
  }
  for (;;) {
    try {
      dispatch();
      break;
    } catch (error) {
      if (running !== EVENT_LOOP) running.threw(error);
      else if (handlerThrew(error)) giveWay = hybrid;
      else break;
      raiseDue();
    }
  }
  setInTurn(false);
}

/** @inline */
export function refuseToDelayHost(): void {
  hostDelays = MAX_HOST_DELAYS;
}

/** @inline Rule 3. */
export function requestRotation(): void {
  rotate = true;
  if (running !== EVENT_LOOP) raiseDue();
}

export function resetDispatch(): void {
  rotate = giveWay = isStorming = false;
  lastServed = null;
  hostDelays = 0;
  poll = port?.poll ?? null;
}
