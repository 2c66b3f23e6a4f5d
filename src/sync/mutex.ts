/** A lock with an owner, so that the owner can inherit its waiters' priority and cannot take the lock to its grave. */
import { Call, perform } from "../core/call.js";
import { checkOptions, isAsync, kindOf, refuse } from "../core/checks.js";
import { defer } from "../core/handlers.js";
import { blockerOf, isInCycle, updatePriority } from "../core/inheritance.js";
import { listNewestLock, type Lock, newestLock, setNewestLock } from "../core/locks.js";
import { observer } from "../core/observer.js";
import { describe, type Op, SWITCH, TIMEOUT, type Timeout } from "../core/op.js";
import { fault } from "../core/reports.js";
import { isOp, type Task } from "../core/task.js";
import { hasDeadline, wait, Waitable, type Waiter } from "../core/waitable.js";
import { caller, callerIsTask, callerMayBlock, makeReady, mustYield, wakeFirst } from "../core/waker.js";

export interface MutexOptions {
  name?: string;
  /** Whether the owner may lock it again. It is then free after as many unlocks as locks. */
  recursive?: boolean;
}

/** `yield* mutex.lock()`, without a timeout. */
export function $lock(mutex: Mutex): unknown {
  if (!callerMayBlock() || mutex.holder !== null) return wait(mutex);
  if (newestLock) listNewestLock();
  setNewestLock(mutex);
  mutex.holder = caller();
  observer?.ownerChanged?.(mutex, caller());
}

export class Mutex extends Waitable {
  /** @internal While the mutex is free: false if it may have waiters or is abandoned, and otherwise null. */
  holder: Task | null | false = null;
  /** @internal The next in the holder's list of mutexes. */
  nextHeld: Lock | null = null;
  /** Twice the number of nested locks, plus 1 if abandoned. */
  private marks = 0;
  private readonly recursive: boolean;
  readonly name: string | undefined;

  constructor(options: MutexOptions = {}) {
    super();
    checkOptions("new Mutex()", options, "name recursive");
    this.recursive = Boolean(options.recursive);
    this.name = options.name;
  }

  /**
   * Only the owner may unlock.
   * @readies
   */
  unlock(): void {
    if (newestLock !== this || this.holder !== caller()) return this.unlockWithCare();
    setNewestLock(null);
    this.holder = null;
    observer?.ownerChanged?.(this, null);
  }

  /**
   * Waits to own the mutex. While the task waits, the owner runs at no less than its priority.
   * If the task is deleted or throws while it owns the mutex, the mutex is released as `abandoned`.
   * @lowered $lock
   */
  lock(): Op<undefined>;
  lock(timeout: number | undefined): Op<undefined | Timeout>;
  lock(timeout?: number): Op<unknown> {
    return new Call(this, timeout, undefined, () => perform(() => wait(this, timeout)));
  }

  /** @internal */
  $lock(timeout?: number): unknown {
    return wait(this, timeout);
  }

  tryLock(): boolean {
    if (!callerIsTask()) {
      throw new Error(`Only a task can own ${this.describe()}. In ${caller().describe()}, use a Semaphore.`);
    }
    return this.attempt() !== SWITCH;
  }

  /**
   * Locks, runs `body` (a generator function or a plain one) and always unlocks. On a timeout `body` does not run.
   * If it throws, the mutex is left `abandoned`.
   */
  withLock<T>(body: () => Op<T>): Op<T>;
  withLock<T>(body: () => Op<T>, timeout: number | undefined): Op<T | Timeout>;
  withLock<T>(body: () => T): Op<T>;
  withLock<T>(body: () => T, timeout: number | undefined): Op<T | Timeout>;
  withLock(body: () => unknown, timeout?: number): Op<unknown> {
    if (typeof body !== "function" || isAsync(body)) {
      refuse(
        `withLock() on ${this.describe()}`,
        "the body",
        "a generator function or a plain one",
        kindOf(body) ?? body,
      );
    }
    return new Call(this, timeout, undefined, () => this.runLocked(body, timeout));
  }

  get owner(): Task | undefined {
    return this.holder || undefined;
  }

  /**
   * An owner was deleted or ended while it held the mutex, so what it guards may be half changed. Unlocking clears
   * this.
   */
  get abandoned(): boolean {
    return (this.marks & 1) !== 0;
  }

  /** @internal */
  attempt(): unknown {
    const task = caller();
    listNewestLock();
    if (this.holder === task) {
      if (!this.recursive) {
        throw new Error(
          `${task.describe()} already holds ${this.describe()}. Unlock it first, or create it with { recursive: true }.`,
        );
      }
      this.marks += 2;
      return;
    }
    if (this.holder) return SWITCH;
    this.holder = task;
    this.nextHeld = task.held;
    task.held = this;
    observer?.ownerChanged?.(this, task);
    if (this.first) updatePriority(task);
  }

  /** @internal */
  available(): boolean {
    return !this.holder;
  }

  /** @internal */
  override enter(task: Task): void {
    listNewestLock();
    this.enlist(task);
    if (!this.holder) return;
    updatePriority(this.holder);
    if (isInCycle(task)) reportIfDeadlocked(task);
  }

  /** @internal */
  override waiterLeft(): void {
    if (this.holder) updatePriority(this.holder);
  }

  /** @internal */
  override reorder(task: Task, priority: number): void {
    if (this.holder || priority < task.priority) return super.reorder(task, priority);
    // A woken waiter has yet to come for the mutex, and there is no owner to inherit this one's urgency.
    this.leave(task);
    (task as Waiter).priority = priority;
    makeReady(task);
  }

  /** @internal The next waiter may now be the more urgent, and a free mutex has no owner to inherit that. */
  override wokenTaskMoved(): void {
    this.passOn();
  }

  /** @internal The body of a `withLock` did not finish. */
  $abandon(): void {
    if (this.marks > 1 || this.holder !== caller()) this.unlock();
    else this.takeAway(true);
  }

  /** @internal Releases the mutex whatever its depth. */
  takeAway(abandoned: boolean): void {
    listNewestLock();
    this.marks = abandoned ? 1 : 0;
    this.release();
  }

  /** @internal */
  describe(): string {
    return describe("mutex", this.name);
  }

  /** @internal */
  describeWait(): string {
    return `lock ${this.describe()}`;
  }

  private unlockWithCare(): void {
    const holder = this.holder;
    if (holder !== caller()) {
      throw new Error(
        `${caller().describe()} cannot unlock ${this.describe()}, which ${holder ? holder.describe() : "no task"} ` +
          "holds. Only the owner unlocks a mutex; to signal another task, use a Semaphore.",
      );
    }
    if (this.marks > 1) {
      this.marks -= 2;
      return;
    }
    if (!holder.unwinding) this.marks = 0;
    this.release();
  }

  /** @internal The holder is being deleted: even if its `finally` block unlocks, its work was cut short. */
  markAbandoned(): void {
    this.marks |= 1;
  }

  private release(): void {
    const task = this.holder as Task;
    if (task.held === this) task.held = this.nextHeld;
    for (let other = task.held; other; other = other.nextHeld) {
      if (other.nextHeld === this) other.nextHeld = this.nextHeld;
    }
    this.nextHeld = null;
    this.holder = this.first || this.marks ? false : null;
    observer?.ownerChanged?.(this, null);
    if (!this.first) return;
    wakeFirst(this);
    updatePriority(task);
  }

  private *runLocked(body: () => unknown, timeout: number | undefined): Op<unknown> {
    // The compiler writes these same steps in the caller, where it can: see hosts/compile/lowering/with-lock.ts.
    if (mustYield()) yield SWITCH;
    let result = timeout === undefined ? $lock(this) : wait(this, timeout);
    if (result === SWITCH) result = yield SWITCH;
    if (result === TIMEOUT) return TIMEOUT;
    let finished = false;
    try {
      result = body();
      if (isOp(result)) result = yield* result;
      finished = true;
    } finally {
      if (finished) this.unlock();
      else this.$abandon();
    }
    if (mustYield()) yield SWITCH;
    return result;
  }
}

/** Compiled code checks that it is not bypassing another. */
export const $withLock: unknown = /* @__PURE__ */ (() => Mutex.prototype.withLock)();

/** The tasks stay blocked: only their author knows which of them can safely give up. */
function reportIfDeadlocked(task: Task): void {
  const lines: string[] = [];
  let waiter = task;
  do {
    if (hasDeadline(waiter)) return;
    const holder = blockerOf(waiter)!;
    lines.push(`${waiter.describe()} waits to ${waiter.wait!.describeWait(undefined)}, held by ${holder.describe()}`);
    waiter = holder;
  } while (waiter !== task);
  const error = new Error(`Deadlock: ${lines.join("; ")}. Lock mutexes in one order everywhere, or pass a timeout.`);
  // Deferred, because the hook may delete the task, which is still in the middle of blocking.
  defer({ nextDeferred: null, describe: () => "the fault hook", runDeferred: () => fault(error, task, task) });
}
