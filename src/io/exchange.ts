/** A waiting call over a driver with callbacks. What the call takes, it gives back however its wait ends. */
import { type Op, SWITCH, type Timeout } from "../core/op.js";
import { Call, checkWait, perform, wait, Waitable } from "../core/waker.js";

export abstract class Exchange<T> extends Waitable {
  private outcome: T | Error | typeof SWITCH = SWITCH;

  /** Starts the work. It may settle at once, or throw. */
  protected abstract begin(): void;

  /**
   * Follows `begin` in the waiting task: after a result, an error, a timeout or a deletion. Drivers are closed here and
   * not in their callbacks, because Moddable's go on using themselves after a callback returns.
   */
  protected abstract end(): void;

  get isSettled(): boolean {
    return this.outcome !== SWITCH;
  }

  get hasSucceeded(): boolean {
    return this.isSettled && !(this.outcome instanceof Error);
  }

  /** The first outcome stands. An `Error` is thrown in the task. */
  settle(outcome: T | Error): void {
    if (this.isSettled) return;
    this.outcome = outcome;
    this.passOn();
  }

  call(timeout: number | undefined): Op<T | Timeout> {
    return new Call(this, timeout, undefined, () => this.steps(timeout));
  }

  /** @internal */
  attempt(): unknown {
    if (this.outcome instanceof Error) throw this.outcome;
    return this.outcome;
  }

  /** @internal */
  available(): boolean {
    return this.isSettled;
  }

  /** @internal */
  override isExternal(): boolean {
    return true;
  }

  private *steps(timeout: number | undefined): Op<T | Timeout> {
    checkWait(this, timeout, undefined);
    try {
      this.begin();
      return yield* perform<T | Timeout>(() => wait(this, timeout));
    } finally {
      this.end();
    }
  }
}
