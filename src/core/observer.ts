/**
 * The tap for traces and statistics. Firmware that never calls `observe` pays nothing: the bundler
 * sees that `observer` stays null and removes every `observer?.…` call.
 */
import type { Described } from "./op.js";
import type { Warning } from "./reports.js";
import type { Task } from "./task.js";

/** Methods are called in the middle of kernel operations: they may read, but must not call the kernel or throw. */
export interface Observer {
  /** The task was spawned, or its state, effective priority or wait may have changed. */
  taskChanged?(task: Task): void;
  /** The task is about to block until `deadline` at most, and its own stack is still the current one. */
  blocking?(task: Task, deadline: number): void;
  /**
   * Whose code runs from now on: a task's, a handler's or timer callback's, the event loop's, or (null) nobody's.
   * `dueAt` is when a handler's interrupt came, or a timer expired.
   */
  running?(who: Task | Described | null, dueAt?: number): void;
  ownerChanged?(mutex: Described, owner: Task | null): void;
  /** A queue's, semaphore's or buffer's count changed. */
  countChanged?(object: Described, count: number): void;
  /** A periodic task finished the job for `release`, by waiting again. It was due at `dueAt`, if it skipped releases. */
  jobFinished?(task: Task, period: number, release: number, dueAt: number): void;
  warned?(warning: Warning): void;
  faulted?(error: unknown, origin: Described): void;
}

export let observer: Observer | null = null;
let observers: Observer[] | null = null;

const METHODS = "taskChanged blocking running ownerChanged countChanged jobFinished warned faulted";

/** Adds an observer until the firmware stops, or the returned function is called. */
export function observe(added: Observer): () => void {
  combine([...(observers ?? []), added]);
  return () => combine((observers ?? []).filter((each) => each !== added));
}

/** Silences every observer, through a stop of the kernel too, until the returned function is called. */
export function suspendObservers(): () => void {
  const all = observers ?? [];
  resetObservers();
  return () => combine([...all, ...(observers ?? [])]);
}

export function resetObservers(): void {
  observer = observers = null;
}

function combine(all: Observer[]): void {
  type Methods = Record<
    string,
    ((first: unknown, second: unknown, third: unknown, fourth: unknown) => void) | undefined
  >;
  observers = all;
  if (all.length < 2) {
    observer = all[0] ?? null;
    return;
  }
  const combined: Methods = {};
  for (const method of METHODS.split(" ")) {
    for (const each of all as Methods[]) {
      const earlier = combined[method];
      const later = each[method]?.bind(each);
      if (!later) continue;
      combined[method] = earlier
        ? (first, second, third, fourth) => (earlier(first, second, third, fourth), later(first, second, third, fourth))
        : later;
    }
  }
  observer = combined;
}
