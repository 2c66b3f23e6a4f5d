/** The table that ends a run. */
import { formatMs, formatShare, formatTable, MAX_NAME_IN_TABLE, printable } from "../../project/text.js";
import type { Account, Totals } from "./statistics.js";

const MAX_TASK_ROWS = 16;

export function formatSummary(totals: Totals): string {
  const { duration, accounts, hostTime, idleTime, bootingTime, deepSleepTime, offTime } = totals;
  const share = (time: number): string => formatShare(duration > 0 ? time / duration : 0);
  const tasks = accounts.filter(({ kind }) => kind === "task");
  // When there are too many, those that miss deadlines come first, and then those that take the CPU.
  const rest = tasks
    .toSorted((a, b) => b.missedDeadlines - a.missedDeadlines || b.cpuTime - a.cpuTime)
    .slice(MAX_TASK_ROWS);
  const hidden = new Set(rest);
  const shown = tasks.filter((task) => !hidden.has(task)).sort((a, b) => b.priority - a.priority);

  const rows = [["task", "priority", "CPU", "worst response", "missed deadlines"]];
  const addGroup = (name: string, group: readonly Account[]): void => {
    const missed = sum(group, "missedDeadlines");
    if (group.length > 0) rows.push([name, "", share(sum(group, "cpuTime")), "", missed ? String(missed) : ""]);
  };
  for (const task of shown) {
    const name = printable(task.name, MAX_NAME_IN_TABLE) + (task.taskCount > 1 ? ` ×${task.taskCount}` : "");
    const missed = task.period < Infinity ? String(task.missedDeadlines) : "-";
    rows.push([name, String(task.priority), share(task.cpuTime), worstResponse(task), missed]);
  }
  addGroup(`(${sum(rest, "taskCount")} more)`, rest);
  addGroup(
    "(interrupts)",
    accounts.filter(({ kind }) => kind === "interrupt"),
  );
  addGroup(
    "(timers)",
    accounts.filter(({ kind }) => kind === "timer"),
  );
  if (hostTime > 0) rows.push(["(event loop)", "", share(hostTime)]);
  rows.push(["(idle)", "", share(idleTime)]);
  if (bootingTime > 0) rows.push(["(booting)", "", share(bootingTime)]);
  if (deepSleepTime > 0) rows.push(["(deep sleep)", "", share(deepSleepTime)]);
  if (offTime > 0) rows.push(["(off)", "", share(offTime)]);
  return formatTable(rows);
}

function worstResponse({ jobs, worstResponse, unfinished }: Account): string {
  if (unfinished > worstResponse) return `> ${formatMs(unfinished)}`;
  return jobs > 0 ? formatMs(worstResponse) : "-";
}

function sum(accounts: readonly Account[], field: "cpuTime" | "missedDeadlines" | "taskCount"): number {
  return accounts.reduce((total, account) => total + account[field], 0);
}
