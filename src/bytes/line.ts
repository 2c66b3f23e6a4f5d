/**
 * A wait list whose waiters want different amounts. One that cannot be served yet holds back those behind it, and any
 * newcomer that is no more urgent: otherwise small requests could take the room, or the data, for ever as it comes.
 */
import { type Port, port } from "../core/port.js";
import { hasTimedOut } from "../core/status.js";
import { caller, defer, type Deferred, type Task, Waitable, type Waiter } from "../core/waker.js";

export abstract class Line extends Waitable {
  /** @internal */
  declare nextDeferred: Deferred | null;
  /** The port whose deferred list the line is in. */
  declare private deferredOn?: Port | null;

  /** @internal */
  abstract describe(): string;

  /** @internal Whether the running task must leave what there is to a blocked one. */
  isHeldBack(): boolean {
    // A task that was woken has had its place ahead of the equals that are still here.
    const least = wasWoken() ? caller().priority + 1 : caller().priority;
    for (let waiter = this.first; waiter && waiter.priority >= least; waiter = waiter.next) {
      if (!this.available(waiter.argument)) return true;
    }
    return false;
  }

  /** @internal Wakes all whose turn it could be. They run in order of urgency, and those who come too late wait on. */
  advance(): void {
    this.wakeEach((waiter) => this.mayGo(waiter));
  }

  /** @internal */
  override enlist(waiter: Waiter): void {
    super.enlist(waiter);
    this.advanceSoon();
  }

  /** @internal */
  override leave(task: Task): void {
    super.leave(task);
    this.advanceSoon();
  }

  /** @internal */
  override reorder(task: Task, former: number): void {
    super.reorder(task, former);
    this.advanceSoon();
  }

  /** @internal */
  override passOn(): void {
    this.advance();
  }

  /** @internal */
  runDeferred(): void {
    this.deferredOn = null;
    this.advance();
  }

  /** @internal */
  protected canServe(waiter: Waiter): boolean {
    return this.available(waiter.argument);
  }

  /** The cases of one `select` do not hold back each other. */
  private mayGo(waiter: Waiter): boolean {
    for (let ahead = this.first!; ahead !== waiter; ahead = ahead.next!) {
      if (!isSameTask(ahead, waiter) && !this.available(ahead.argument)) return false;
    }
    return this.canServe(waiter);
  }

  /** The order has changed. Waking must wait, since a selecting task may be half way into its lists, or out of them. */
  private advanceSoon(): void {
    if (this.deferredOn === port) return;
    let waiter = this.first;
    while (waiter && !this.mayGo(waiter)) waiter = waiter.next;
    if (!waiter) return;
    this.deferredOn = port;
    this.nextDeferred = null;
    defer(this);
  }
}

/** Whether the running task is trying again because its turn came, and not for the first time or at its timeout. */
export function wasWoken(): boolean {
  return caller().wait !== null && !hasTimedOut(caller());
}

export function isSameTask(one: Waiter, other: Waiter): boolean {
  return (one.task ?? one) === (other.task ?? other);
}
