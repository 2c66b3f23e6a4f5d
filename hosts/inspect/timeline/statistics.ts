/** CPU time, response times and missed deadlines, worked out from the events as they pass, in bounded memory. */
import type { TapEvent, TapState, TaskEvent } from "../../../ports/common/tap.js";
import type { PowerState } from "../../world/devices/power.js";
import { Releases } from "./releases.js";

/** Names beyond this many share one account. Tasks of one name always share one. */
const MAX_NAMES = 1000;
const OTHERS = "(other names)";

/** Handlers and timer callbacks run ahead of every task. */
const HANDLER_LEVEL = 256;

/**
 * A job is one round of work. A periodic task's runs from a release to the next `period.wait()`. Any other task's
 * runs from when it should have woken to its next wait, except for a mutex. A handler's runs from its interrupt to its
 * return. Times are in ms.
 */
export class Account {
  /** The highest base priority that its tasks had last. */
  priority = 0;
  /** The most tasks that one boot has had. */
  taskCount = 0;
  cpuTime = 0;
  missedDeadlines = 0;
  /** The shortest period of a `Period` that it has waited on. */
  period = Infinity;
  jobs = 0;
  worstResponse = 0;
  worstCost = 0;
  /** The most of a response that went neither to the job nor to work that is at least as urgent. */
  worstBlocking = 0;
  /** The most CPU time that it has taken without a chance for a more urgent task to run. */
  longestStretch = 0;
  /** Between two releases. A task's start is not one, unless another task of its name has started before. */
  shortestGap = Infinity;
  lastRelease = -Infinity;
  /** How long a job that is still under way has taken. */
  unfinished = 0;

  constructor(
    readonly kind: "task" | "interrupt" | "timer",
    readonly name: string,
  ) {}
}

interface Job {
  readonly start: number;
  /** Both as they stood at the start. */
  readonly ownCpu: number;
  readonly urgentCpu: number;
  /** It began as the last one ended, without a wait. */
  isBacklog?: boolean;
}

/** A task that has not ended, or a handler. */
interface Worker {
  readonly account: Account;
  level: number;
  state: TapState;
  cpuTime: number;
  job?: Job;
  /** The CPU time of the stretch that it is in. */
  stretch: number;
  /** Set once it has waited on a `Period`. */
  periodic?: {
    readonly period: number;
    /** The release after that of its last finished job. */
    readonly release: number;
    /** Misses of that release and later ones that the kernel has reported. */
    reported: number;
    /** "elsewhere": it has waited for something else since, so it may have left its loop. */
    phase: "finishing" | "waiting" | "working" | "elsewhere";
  };
}

export interface Totals {
  readonly duration: number;
  readonly accounts: readonly Account[];
  /** The time that the kernel gave to the host's event loop while tasks were ready. */
  readonly hostTime: number;
  readonly idleTime: number;
  readonly bootingTime: number;
  readonly deepSleepTime: number;
  readonly offTime: number;
  /** The longest that the host's callbacks kept the CPU. Only the simulator tells them from idle time. */
  readonly longestHostStretch: number;
}

type Outside = "host" | "idle" | Exclude<PowerState, "on">;

export class Statistics {
  private readonly releases = new Releases();
  /** How many tasks of each account this boot has had. */
  private readonly spawned = new Map<Account, number>();
  private readonly accounts = new Map<string, Account>();
  private readonly tasks = new Map<number, Worker>();
  private readonly handlers = new Map<Account, Worker>();
  private readonly cpuByLevel = new Float64Array(HANDLER_LEVEL + 1);
  private highestPriority = 0;
  private readonly outside = { host: 0, idle: 0, booting: 0, "deep-sleep": 0, off: 0 };
  private user: Worker | Outside = "host";
  /** Negative during a rest, which is told as it begins. */
  private hostStretch = 0;
  private longestHostStretch = 0;
  private since: number;

  constructor(private readonly start: number) {
    this.since = start;
  }

  add(time: number, event: TapEvent): void {
    this.charge(time);
    const dueAt = this.releases.dueAt(time, event);
    switch (event[0]) {
      case "task":
        return this.taskChanged(time, event, dueAt);
      case "runs": {
        const task = this.tasks.get(event[1]);
        if (task && !event[2]) task.stretch = 0;
        return this.switchTo(time, task ?? "host");
      }
      case "interrupt":
      case "timer": {
        const handler = this.handler(event[0], event[2]);
        this.switchTo(time, handler);
        return this.startJob(dueAt, handler);
      }
      case "power":
        return this.powerChanged(time, event[1]);
      case "rest":
        this.hostStretch = -event[1];
        return;
      case "host":
      case "idle":
        return this.switchTo(time, event[0]);
      case "job":
        return this.periodEnded(time, this.tasks.get(event[1]), event[2], event[3], event[4]);
      case "note":
        if (event[1] === "missed-deadline") this.missed(event[3] ? this.tasks.get(event[3]) : this.user, event[4] ?? 1);
    }
  }

  /**
   * A snapshot. The kernel reports a miss when the late task next runs, so those that it has yet to report are
   * added.
   */
  totals(time: number): Totals {
    this.charge(time);
    const copies = new Map([...this.accounts.values()].map((account) => [account, { ...account }]));
    for (const task of this.tasks.values()) addUnfinished(time, task, copies.get(task.account)!);
    const { outside, longestHostStretch } = this;
    return {
      duration: time - this.start,
      accounts: [...copies.values()],
      hostTime: outside.host,
      idleTime: outside.idle,
      bootingTime: outside.booting,
      deepSleepTime: outside["deep-sleep"],
      offTime: outside.off,
      longestHostStretch,
    };
  }

  /** The job that sends the chip to sleep has finished. The others never will. */
  private powerChanged(time: number, state: PowerState): void {
    if (typeof this.user !== "string" && !this.user.periodic) this.finishJob(time, this.user);
    for (const task of this.tasks.values()) addUnfinished(time, task, task.account);
    this.tasks.clear();
    this.spawned.clear();
    this.switchTo(time, state === "on" ? "host" : state);
  }

  private charge(time: number): void {
    const elapsed = time - this.since;
    if (elapsed <= 0) return;
    this.since = time;
    const user = this.user;
    if (typeof user === "string") {
      this.outside[user] += elapsed;
      if (user === "host" || user === "idle")
        this.longestHostStretch = Math.max(this.longestHostStretch, (this.hostStretch += elapsed));
    } else {
      user.cpuTime += elapsed;
      user.account.cpuTime += elapsed;
      user.account.longestStretch = Math.max(user.account.longestStretch, (user.stretch += elapsed));
      this.cpuByLevel[user.level] += elapsed;
    }
  }

  private switchTo(time: number, next: Worker | Outside): void {
    const last = this.user;
    if (typeof last !== "string" && last.level === HANDLER_LEVEL) this.finishJob(time, last);
    if (typeof next !== "string" || typeof last !== "string") this.hostStretch = 0;
    this.user = next;
  }

  private taskChanged(time: number, [, number, name, state, , basePriority]: TaskEvent, dueAt: number): void {
    let task = this.tasks.get(number);
    if (!task) {
      if (state === "deleted") return;
      this.tasks.set(number, (task = newWorker(this.account("task", name), basePriority)));
      const count = (this.spawned.get(task.account) ?? 0) + 1;
      this.spawned.set(task.account, count);
      task.account.taskCount = Math.max(task.account.taskCount, count);
    }
    const { account, periodic } = task;
    task.level = basePriority;
    account.priority = account.taskCount > 1 ? Math.max(account.priority, basePriority) : basePriority;
    this.highestPriority = Math.max(this.highestPriority, basePriority);
    if (state === task.state) return;
    const isFirstStart = task.state === "deleted" && account.cpuTime === 0 && account.jobs === 0;
    task.state = state;

    const isActive = state === "ready" || state === "locking";
    if (state === "deleted") this.tasks.delete(number);
    if (!periodic) {
      if (isActive && !task.job) this.startJob(dueAt, task, !isFirstStart);
      else if (!isActive && task === this.user) this.finishJob(time, task);
      else if (!isActive) task.job = undefined;
    } else if (periodic.phase === "finishing" && state === "blocked") {
      periodic.phase = "waiting";
    } else if (periodic.phase === "waiting" && isActive) {
      periodic.phase = "working";
      // What the task has used since its last job was the switch away from it, which the next job is charged with.
      const ownCpu = task.job!.ownCpu;
      task.job = { start: dueAt, ownCpu, urgentCpu: this.cpuFrom(task.level) - (task.cpuTime - ownCpu) };
    } else if (!isActive) {
      periodic.phase = "elsewhere";
    }
  }

  private periodEnded(time: number, task: Worker | undefined, period: number, release: number, dueAt: number): void {
    if (!task) return;
    const { account } = task;
    if (account.period === Infinity && account.taskCount === 1) {
      // Until now its waits within a job were taken for the ends of jobs.
      account.jobs = account.worstResponse = account.worstCost = account.worstBlocking = 0;
    }
    account.period = Math.min(account.period, period);
    if (time >= release) this.finishJob(time, task, dueAt);
    this.startJob(time, task);
    task.job!.isBacklog = true;
    const next = release + period;
    // The warning that follows a late finish counts the job that has just ended.
    task.periodic = {
      period,
      release: next,
      reported: time > next ? -1 : 0,
      phase: time < next ? "finishing" : "working",
    };
  }

  private missed(worker: Worker | string | undefined, count: number): void {
    if (typeof worker !== "object") return;
    worker.account.missedDeadlines += count;
    if (worker.periodic) worker.periodic.reported += count;
  }

  /** What ran between `start` and now could not be preempted, so it counts as blocking. */
  private startJob(start: number, worker: Worker, isRelease = true): void {
    const { account } = worker;
    if (isRelease) {
      account.shortestGap = Math.min(account.shortestGap, Math.abs(start - account.lastRelease));
      account.lastRelease = start;
    }
    worker.job = { start, ownCpu: worker.cpuTime, urgentCpu: this.cpuFrom(worker.level) };
  }

  private finishJob(time: number, worker: Worker, release?: number): void {
    const { account, job } = worker;
    if (!job) return;
    worker.job = undefined;
    const response = time - (release ?? job.start);
    account.jobs++;
    account.worstResponse = Math.max(account.worstResponse, response);
    account.worstCost = Math.max(account.worstCost, worker.cpuTime - job.ownCpu);
    // A job that was released while the last one still ran was not blocked until then.
    const present = job.isBacklog ? Math.min(response, time - job.start) : response;
    account.worstBlocking = Math.max(account.worstBlocking, present - (this.cpuFrom(worker.level) - job.urgentCpu));
  }

  /** The CPU time so far of all that is at least as urgent as `level`. */
  private cpuFrom(level: number): number {
    let sum = this.cpuByLevel[HANDLER_LEVEL];
    for (; level <= this.highestPriority; level++) sum += this.cpuByLevel[level];
    return sum;
  }

  private handler(kind: "interrupt" | "timer", label: string): Worker {
    const account = this.account(kind, label);
    let worker = this.handlers.get(account);
    if (!worker) this.handlers.set(account, (worker = newWorker(account, HANDLER_LEVEL)));
    return worker;
  }

  private account(kind: Account["kind"], name: string): Account {
    const key = `${kind} ${name}`;
    let account = this.accounts.get(key);
    if (account) return account;
    if (this.accounts.size >= MAX_NAMES && name !== OTHERS) return this.account(kind, OTHERS);
    this.accounts.set(key, (account = new Account(kind, name)));
    return account;
  }
}

function addUnfinished(time: number, { job, periodic, cpuTime }: Worker, account: Account): void {
  if (periodic?.phase === "elsewhere") return;
  const waited = time - (periodic ? periodic.release : (job?.start ?? time));
  account.unfinished = Math.max(account.unfinished, waited);
  if (job && waited > 0) account.worstCost = Math.max(account.worstCost, cpuTime - job.ownCpu);
  if (periodic)
    account.missedDeadlines += Math.max(0, Math.ceil(waited / periodic.period - 1e-9) - 1 - periodic.reported);
}

function newWorker(account: Account, level: number): Worker {
  return { account, level, state: "deleted", cpuTime: 0, stretch: 0 };
}
