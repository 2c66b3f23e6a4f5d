/**
 * What happens between tasks when the port signals: timeouts, then interrupt handlers, then timer
 * callbacks. Also the turn's three clocks: the slice, the host's budget and the overrun check.
 *
 * An idle kernel arms the timer for its next deadline alone. A busy one needs it for the host's
 * budget anyway, so it also stops at each slice boundary, which spares every wake-up a test for equals.
 */
import { arm, armedAt, earliest, expireAlarms, forgetArming, NEVER } from "./alarms.js";
import { checkBalancedOutsideTasks, hostDepth } from "./critical.js";
import { port, readClock } from "./host.js";
import { observer } from "./observer.js";
import type { Described } from "./op.js";
import { callHook, warn } from "./reports.js";
import { HOST, requestReschedule, requestRotation, signal } from "./scheduler.js";
import { hostBudget, overrunBudget, preemptive, timeSlice } from "./settings.js";
import type { Task } from "./task.js";

/** Work that must run outside tasks and after the handlers, such as a timer's callback. */
export interface Deferred extends Described {
  nextDeferred: Deferred | null;
  /** Must not throw. */
  runDeferred(): void;
}

/** Runs one interrupt handler and returns its source, or null if none is due. Null until a source is opened. */
let runHandler: (() => Described | null) | null = null;
let firstDeferred: Deferred | null = null;
let lastDeferred: Deferred | null = null;

let turnEnd = 0;
let sliceEnd = 0;
/** The clock is not read at every switch, so an overrun is measured from here. */
let servicedAt = 0;
/** The handler or callback that the last service ran, and so the suspect if the next one is late. */
let lastServed: Described | null = null;

export function beginTurn(): void {
  servicedAt = readClock!();
  turnEnd = servicedAt + hostBudget;
  forgetArming();
  lastServed = null;
}

/** `last` is the task that ran last, or `HOST`. False when the host's budget is spent. */
export function service(last: Task): boolean {
  const time = readClock!();
  const elapsed = time - servicedAt;
  servicedAt = time;
  if (elapsed > overrunBudget) reportOverrun(last, elapsed);
  if (hostDepth) checkBalancedOutsideTasks();
  if (time >= armedAt && !tick(time)) return false;

  lastServed = runHandler && runHandler();
  if (firstDeferred) {
    lastServed ??= runFirstDeferred(firstDeferred);
    signal();
  } else if (lastServed && port!.poll) {
    signal();
  }
  return true;
}

function tick(time: number): boolean {
  if (earliest && earliest.time <= time) expireAlarms(time);
  if (time >= sliceEnd) {
    if (preemptive && sliceEnd > 0) requestRotation();
    sliceEnd = nextSliceBoundary(time);
  }
  if (time >= turnEnd) return false;

  // Looking four times per budget keeps a reported overrun within a quarter of the true one.
  let nextTick = time + overrunBudget / 4;
  if (turnEnd < nextTick) nextTick = turnEnd;
  if (sliceEnd < nextTick) nextTick = sliceEnd;
  arm(earliest && earliest.time < nextTick ? earliest.time : nextTick);
  return true;
}

function nextSliceBoundary(time: number): number {
  const boundary = time - (time % timeSlice) + timeSlice;
  return boundary > time ? boundary : boundary + timeSlice;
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
  callHook("the idle hook", () => hook(earliest ? Math.max(0, earliest.time - readClock!()) : NEVER));
  // The hook may sleep, which is no overrun.
  servicedAt = readClock!();
}

export function goIdle(): null {
  arm(earliest ? earliest.time : NEVER);
  observer?.running?.(null);
  return null;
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

function runFirstDeferred(job: Deferred): Deferred {
  firstDeferred = job.nextDeferred;
  if (!firstDeferred) lastDeferred = null;
  job.nextDeferred = null;
  job.runDeferred();
  return job;
}

export function hasDeferred(): boolean {
  return firstDeferred !== null;
}

/** Has the next service work out the slice afresh. */
export function restartClocks(): void {
  sliceEnd = 0;
  forgetArming();
}

export function resetService(): void {
  runHandler = firstDeferred = lastDeferred = lastServed = null;
  sliceEnd = 0;
}
