/**
 * What happens between tasks when the port signals: timeouts, then interrupt handlers, then timer
 * callbacks. Also the turn's clocks: the slice, the host's budget and the overrun check.
 *
 * An idle kernel arms the timer for its next deadline alone. A busy one needs it for the host's
 * budget anyway, so it also stops at each slice boundary, which spares every wake-up a test for equals.
 */
import { arm, armedAt, dropStaleAlarms, earliest, expireAlarms, forgetArming, NEVER } from "./alarms.js";
import { checkBalancedOutsideTasks, hostDepth } from "./critical.js";
import { readClock } from "./host.js";
import { observer } from "./observer.js";
import type { Described } from "./op.js";
import { callHook, warn } from "./reports.js";
import { HOST, isOutranked, requestReschedule, requestRotation, signal } from "./scheduler.js";
import { overrunBudget, preemptive, timeSlice, turnLength } from "./settings.js";
import type { Task } from "./task.js";

/** Work that must run outside tasks and after the handlers, such as a timer's callback. */
export interface Deferred extends Described {
  nextDeferred: Deferred | null;
  /** Must not throw. */
  runDeferred(): void;
}

/** How long, in ms, a task that has just been woken may keep the host waiting. */
const URGENT_WORK = 1;

/** Runs one interrupt handler and returns its source, or null if none is due. Null until a source is opened. */
let runHandler: (() => Described | null) | null = null;
let firstDeferred: Deferred | null = null;
let lastDeferred: Deferred | null = null;

/** 0 until the turn's first service. */
let turnEnd = 0;
/** From here on the host gets its turn at the first tick that delays no urgent task, which is usually a slice's end. */
let hostWelcomeAt = 0;
let sliceEnd = 0;
/** The fraction of a slice by which the race finder moves the boundaries. */
let slicePhase = 0;
/** The clock is not read at every switch, so an overrun is measured from here. */
let servicedAt = 0;
/** The handler or callback that the last service ran, and so the suspect if the next one is late. */
let lastServed: Described | null = null;

export function beginTurn(): void {
  turnEnd = 0;
  servicedAt = NEVER;
  forgetArming();
}

/** `last` is the task that ran last, or `HOST`. False when the host must have its turn. */
export function service(last: Task): boolean {
  const time = readClock!();
  if (time - servicedAt > overrunBudget) reportOverrun(last, time - servicedAt);
  else servicedAt = time;
  if (hostDepth) checkBalancedOutsideTasks();
  if (time >= armedAt) if (earliest) if (earliest.time <= time) expireAlarms(time);

  lastServed = runHandler && runHandler();
  if (firstDeferred) runFirstDeferred(firstDeferred);
  return time >= armedAt ? keepTime(time) : true;
}

/** The timer has fired, or a turn begins. */
function keepTime(time: number): boolean {
  if (time >= sliceEnd) endSlice(time);
  let next = turnEnd;
  if (!next) {
    next = turnEnd = time + turnLength;
    hostWelcomeAt = time + turnLength / 2;
  } else if (time >= hostWelcomeAt) {
    if (time >= next || !isOutranked()) return false;
    if (time + URGENT_WORK < next) next = time + URGENT_WORK;
  }
  if (sliceEnd < next) next = sliceEnd;
  arm(earliest && earliest.time < next ? earliest.time : next);
  return true;
}

function endSlice(time: number): void {
  if (preemptive && sliceEnd) requestRotation();
  // A remainder of doubles costs a thousand instructions without a floating-point unit, so try the next boundary first.
  if (sliceEnd && timeSlice % 1 === 0 && (sliceEnd += timeSlice) > time) return;
  sliceEnd = time - ((slicePhase && timeSlice < NEVER ? time + slicePhase * timeSlice : time) % timeSlice) + timeSlice;
  if (sliceEnd <= time) sliceEnd += timeSlice;
}

function reportOverrun(last: Task, duration: number): void {
  const task = last === HOST ? undefined : last;
  const culprit = task ?? lastServed;
  warn(culprit, {
    kind: "overrun",
    task,
    duration,
    message:
      `${culprit ? culprit.describe() : "a hook or the collector"} ran for ${duration.toFixed(1)} ms without a ` +
      `preemption point, past the budget of ${overrunBudget} ms. Move long work into a generator, or raise overrunBudget.`,
  });
  servicedAt = readClock!();
}

export function runIdleHook(hook: (maySleep: number) => void): void {
  dropStaleAlarms();
  callHook("the idle hook", () => hook(earliest ? Math.max(0, earliest.time - readClock!()) : NEVER));
  // The hook may sleep, which is no overrun.
  servicedAt = readClock!();
}

export function goIdle(): void {
  dropStaleAlarms();
  arm(earliest ? earliest.time : NEVER);
  observer?.running?.(null);
}

export function serveInterruptsWith(step: () => Described | null): void {
  runHandler = step;
}

/** The job must not be waiting already. */
export function defer(job: Deferred): void {
  if (lastDeferred) lastDeferred.nextDeferred = job;
  else firstDeferred = job;
  lastDeferred = job;
  signal();
  requestReschedule();
}

/** One thing a service, and handlers first, so that the clock is read between any two. */
function runFirstDeferred(job: Deferred): void {
  signal();
  if (lastServed) return;
  firstDeferred = job.nextDeferred;
  if (!firstDeferred) lastDeferred = null;
  job.nextDeferred = null;
  job.runDeferred();
  lastServed = job;
}

export function hasDeferred(): boolean {
  return firstDeferred !== null;
}

export function setSlicePhase(fraction: number): void {
  slicePhase = fraction;
}

/** Has the next service work out the slice afresh. */
export function restartClocks(): void {
  sliceEnd = 0;
  forgetArming();
}

export function resetService(): void {
  runHandler = firstDeferred = lastDeferred = lastServed = null;
  sliceEnd = slicePhase = 0;
}
