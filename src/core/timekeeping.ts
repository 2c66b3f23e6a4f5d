/**
 * Timekeeping: timeouts, slices, the host's budget and the overrun check.
 *
 * An idle kernel arms the timer for its next deadline alone. A busy one also arms it for the end of
 * its turn and, once any two tasks have shared a priority, for each slice boundary. Asking at every
 * wake-up whether equals now compete would cost more than those ticks do.
 */
import { arm, armedAt, earliest, expireEarliest, forgetArming, isAnyAlarmDue, NEVER } from "./alarms.js";
import { checkBalancedOutsideTasks, hostDepth } from "./critical.js";
import { refuseToDelayHost, requestRotation } from "./dispatch.js";
import { type Served, whoIs } from "./handlers.js";
import { port, readClock } from "./port.js";
import { warn } from "./reports.js";
import { EVENT_LOOP, requestReschedule, signal } from "./scheduler.js";
import { halfTurn, overrunBudget, preemptive, timeSlice, turnLength } from "./settings.js";
import type { Task } from "./task.js";

/** The host must have its turn. */
export let turnIsOver = false;
let turnStart = 0;
/** The clock is not read at every switch, so an overrun is measured from here. */
let servicedAt = 0;

let slicing = false;
/** 0 when the next service must work it out. */
let sliceEnd = 0;
/** The fraction of a slice by which the race finder moves the boundaries. */
let slicePhase = 0;

/** Told whose code ran from `start` to `end`, and for how much of that the timer had been due. */
let noteRun: ((who: Served, start: number, end: number, unbroken: number) => void) | null = null;

export function sampleRunsWith(note: typeof noteRun): void {
  noteRun = note;
}

/** @inline */
function sample(last: Served, time: number): void {
  const lateness = earliest ? time - (armedAt || earliest.time) : time - (armedAt || time);
  // A turn that begins late has been held up by the host, and one that begins on time follows a rest.
  if (last !== EVENT_LOOP) noteRun!(last, servicedAt, time, lateness);
  else if (lateness >= 1) noteRun!(last, time - lateness, time, lateness);
}

/** @inline True if the turn must begin with a service. */
export function beginTurn(): boolean {
  servicedAt = turnStart = readClock!();
  if (turnIsOver) {
    turnIsOver = false;
    return false;
  }
  forgetArming();
  return true;
}

/** `last` is whose code ran last. */
export function service(last: Served): void {
  const time = readClock!();
  if (noteRun) sample(last, time);
  if (time - servicedAt > overrunBudget) reportOverrun(last, time - servicedAt);
  else servicedAt = time;
  if (hostDepth) checkBalancedOutsideTasks();
  if (time < armedAt) {
    if (port!.hostIsWaiting?.()) {
      turnIsOver = true;
      refuseToDelayHost();
    }
    return;
  }

  if (isAnyAlarmDue(time)) {
    do expireEarliest(time);
    while (isAnyAlarmDue(time));
    if (time >= turnStart + turnLength) turnIsOver = true;
  } else if (time - turnStart >= halfTurn) {
    // A tick that wakes no task is the best moment for the host's turn, and taking it early saves another tick.
    turnIsOver = true;
  }
  if (slicing && time >= sliceEnd) endSlice(time);
  // At the end of a turn the timer can wait until any interrupt has been served.
  if (!turnIsOver) armUntil(turnStart + turnLength);
}

/** Arms the timer for the next turn now, so that an interrupt during the host's turn need not wait for that. */
export function prepareNextTurn(last: Served): void {
  const time = readClock!();
  if (time - servicedAt > overrunBudget) reportOverrun(last, time - servicedAt);
  armUntil(time + turnLength);
}

/** @inline */
function armUntil(time: number): void {
  if (slicing && sliceEnd < time) time = sliceEnd;
  if (earliest && earliest.time < time) time = earliest.time;
  arm(time);
}

function endSlice(time: number): void {
  if (preemptive && sliceEnd) requestRotation();
  // A remainder of doubles costs a thousand instructions without a floating-point unit, so try the next boundary first.
  if (sliceEnd && timeSlice % 1 === 0 && (sliceEnd += timeSlice) > time) return;
  sliceEnd = time - ((slicePhase && timeSlice < NEVER ? time + slicePhase * timeSlice : time) % timeSlice) + timeSlice;
  if (sliceEnd <= time) sliceEnd += timeSlice;
}

/** Says why a task overran, where `REMEDY` would be no help. */
let explainOverrun: ((task: Task) => string | undefined) | null = null;
const REMEDY = "Call long work through yield* preemptible(() => …), move it into a generator, or raise overrunBudget.";

export function explainOverrunsWith(explain: typeof explainOverrun): void {
  explainOverrun = explain;
}

function reportOverrun(last: Served, duration: number): void {
  const culprit = last === EVENT_LOOP ? null : whoIs(last);
  const task = culprit && "body" in culprit ? (culprit as Task) : undefined;
  warn(culprit, {
    kind: "overrun",
    task,
    duration,
    message:
      `${culprit ? culprit.describe() : "a hook or the collector"} ran for ${duration.toFixed(1)} ms without a ` +
      `preemption point, past the budget of ${overrunBudget} ms. ${(task && explainOverrun?.(task)) ?? REMEDY}`,
  });
  servicedAt = readClock!();
}

/** Inheritance alone makes no equals: the task whose priority is lent is blocked meanwhile. */
export function sliceIfShared(task: Task, tasks: readonly Task[]): void {
  if (slicing || !tasks.some((other) => other.basePriority === task.basePriority && other !== task)) return;
  slicing = true;
  restartClocks();
}

export function setSlicePhase(fraction: number): void {
  slicePhase = fraction;
}

/** Has a service work out the slice and the turn's end afresh. */
export function restartClocks(): void {
  sliceEnd = 0;
  forgetArming();
  signal();
  requestReschedule();
}

export function resetService(): void {
  slicing = turnIsOver = false;
  sliceEnd = slicePhase = 0;
}
