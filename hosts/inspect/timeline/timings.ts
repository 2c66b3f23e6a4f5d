/** What a recording showed of each task and handler, in the terms of the schedulability analysis. */
import { analyzeSchedule } from "../analysis/schedule.js";
import type { TaskTiming } from "../analysis/task-timing.js";
import type { Account, Totals } from "./statistics.js";

type Timing = TaskTiming & { priority: number; blocking: number };

const NANOSECOND = 0.000001;

export function toNanoseconds(ms: number): number {
  return Math.round(ms * 1e6) / 1e6;
}

export function timingsOf({ accounts, duration, longestHostStretch }: Totals): TaskTiming[] {
  const active = accounts.filter(({ cpuTime, jobs, unfinished }) => cpuTime > 0 || jobs > 0 || unfinished > 0);
  const timings = active.map((account) => {
    const priority = priorityOf(account);
    // Whatever holds up a task also pushes its work into the time of those below it.
    const seen = active.filter((each) => priorityOf(each) >= priority).map(({ worstBlocking }) => worstBlocking);
    // At another offset, any stretch that cannot be preempted would come just before a release.
    const possible = active.filter((each) => priorityOf(each) < priority).map(({ longestStretch }) => longestStretch);
    return timingOf(account, duration, Math.max(...seen, ...possible, longestHostStretch));
  });

  // A run can break the analysis's assumptions, as when a task waits in the middle of its work. It still happened.
  const { tasks } = analyzeSchedule(timings);
  return timings.map((timing, index) => {
    const unexplained = toNanoseconds(worstSeen(active[index], timing) - tasks[index].worstResponse);
    return unexplained > 0 ? { ...timing, blocking: toNanoseconds(timing.blocking + unexplained) } : timing;
  });
}

function priorityOf({ kind, priority }: Account): number {
  return kind === "task" ? priority : Infinity;
}

function worstSeen({ worstResponse, unfinished, missedDeadlines }: Account, { period }: Timing): number {
  return Math.max(worstResponse, unfinished, missedDeadlines > 0 ? period + NANOSECOND : 0);
}

function timingOf(account: Account, duration: number, blocking: number): Timing {
  const { name, taskCount, jobs, missedDeadlines } = account;
  const isPeriodic = account.period < Infinity;
  // Without a period, work is taken to come as often as it ever did. Seen once, it comes once in every such run.
  const period = isPeriodic ? account.period : Math.min(account.shortestGap, duration);
  return {
    name,
    priority: priorityOf(account),
    period: Math.max(toNanoseconds(period), NANOSECOND),
    cost: toNanoseconds(jobs > 0 ? account.worstCost * (isPeriodic ? taskCount : 1) : account.cpuTime),
    blocking: toNanoseconds(blocking),
    // A repeating timer that has skipped an expiry had a deadline too.
    ...(!isPeriodic && missedDeadlines === 0 && { deadline: Infinity }),
  };
}
