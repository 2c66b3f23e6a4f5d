/**
 * Counts each task's steps and kernel calls, which name the places in a token: a change to what counts needs a new
 * version of the token. A call counts once if it blocks, or changes a count or a mutex's owner, so that a `take` is one
 * call whether or not it has to wait.
 */
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { observe } from "../../../src/core/observer.js";
import type { Described } from "../../../src/core/op.js";
import { running } from "../../../src/core/scheduler.js";
import { hasEnded } from "../../../src/core/status.js";
import { Task } from "../../../src/core/task.js";
import type { Place } from "./variation.js";

/** What a call was about: an object, a wait of this many ms, or nothing, for the host's. */
export type Subject = Described | number | undefined;

export interface ProgressListener {
  /** At a task's start, and at each boot for the host, and then after each call. */
  passed?(progress: Progress): void;
  /** Before the call is counted. */
  calling?(progress: Progress, subject: Subject, isUnlock: boolean): void;
  ended?(progress: Progress): void;
}

/** A task's, or the host's. */
export class Progress {
  readonly number: number;
  /** "worker1" and "worker2" most likely run the same code, and have the same role. */
  readonly role: string;
  calls = 0;
  /** The host's go on from boot to boot. */
  steps = 0;
  stepsAtCall = 0;
  /** The µs of each stall whose call has come, by step. */
  stalls: Map<number, number> | undefined;
  /** For paths.ts, which cannot afford a look-up at each call. */
  lastCall: unknown;

  constructor(
    readonly task: Task | undefined,
    public boot: number,
  ) {
    this.number = task?.number ?? 0;
    this.role = task ? task.name.replace(/\d+/g, "") : "";
  }

  get offset(): number {
    return this.steps - this.stepsAtCall;
  }

  /** Whether its task has more to do once this step ends, so that a stall there holds it in the middle of its work. */
  get goesOn(): boolean {
    const state = this.task?.state;
    return state === "ready" || state === "running";
  }

  /** Of the step that is under way. */
  get place(): Place {
    return { boot: this.boot, task: this.number, call: this.calls, offset: this.offset };
  }
}

export class ProgressOfAll {
  readonly listeners: ProgressListener[] = [];
  readonly host = new Progress(undefined, 1);
  /** Of the task that ran last. */
  current = this.host;
  private readonly ofTask = new WeakMap<Task, Progress>();

  /** Call before the kernel starts. */
  constructor(private readonly board: VirtualBoard) {
    // A woken task takes what it waited for before its wait is cleared, and that is no new call.
    const changed = (object: Described, isUnlock: boolean): void => {
      if (running === this.current.task && !running.wait) this.count(this.current, object, isUnlock);
    };
    observe({
      running: (who) => {
        if (who === null) this.count(this.host, undefined);
        else if (who !== this.current.task && who instanceof Task)
          this.current = this.ofTask.get(who) ?? this.begin(who);
      },
      blocking: (task, deadline) => task === this.current.task && this.count(this.current, deadline - this.uptime),
      countChanged: (object) => changed(object, false),
      ownerChanged: (mutex, owner) => changed(mutex, owner === null),
      taskChanged: (task) => {
        if (task !== this.current.task || !hasEnded(task)) return;
        for (const listener of this.listeners) listener.ended?.(this.current);
      },
    });
  }

  booted(): void {
    this.host.boot = this.board.boots;
    this.host.calls = 0;
    this.pass(this.host);
  }

  private get uptime(): number {
    return this.board.time - this.board.bootTime;
  }

  private begin(task: Task): Progress {
    const progress = new Progress(task, this.board.boots);
    this.ofTask.set(task, progress);
    this.pass(progress);
    return progress;
  }

  private count(progress: Progress, subject: Subject, isUnlock = false): void {
    for (const listener of this.listeners) listener.calling?.(progress, subject, isUnlock);
    progress.calls++;
    this.pass(progress);
  }

  private pass(progress: Progress): void {
    progress.stepsAtCall = progress.steps;
    for (const listener of this.listeners) listener.passed?.(progress);
  }
}
