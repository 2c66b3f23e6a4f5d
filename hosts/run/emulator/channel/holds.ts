/**
 * How long the board keeps what the firmware passed to a device, as a native driver decides with `xsRemember` and
 * `xsForget`. V8's collector cannot decide it: the firmware's heap would differ from run to run.
 *
 * A call that was given no callback holds nothing. Any other holds its callbacks and its owner, which is the object
 * that it returned, or else `this`. The hold ends when the firmware closes the owner, or the device calls
 * `board.release` with the owner or an argument. A completion callback's ends instead when it is called.
 */
import { isObject } from "./kinds.js";
import type { Loan, Loans } from "./loans.js";
import type { StandIns } from "./stand-ins.js";

export interface FinishedCall {
  readonly self: unknown;
  readonly args: readonly unknown[];
  /** The host's object that it returned, if it did. */
  readonly made: object | undefined;
  readonly isSetter: boolean;
}

interface Hold {
  readonly owner: unknown;
  readonly keys: readonly object[];
  readonly loans: readonly Loan[];
  readonly isCompletion: boolean;
}

/** One request of the board's, until it is answered. */
interface Scope {
  readonly loans: Loan[];
  /** What has been released, or called, meanwhile. */
  readonly released: Set<unknown>;
  readonly called: Set<unknown>;
}

export class Holds {
  private readonly byKey = new Map<unknown, Set<Hold>>();
  private readonly scopes: Scope[] = [];
  /** They last until the outermost request is answered, so a device may release an owner and then call it back. */
  private readonly ended: Hold[] = [];

  constructor(
    private readonly loans: Loans,
    private readonly standIns: StandIns,
  ) {}

  enter(): void {
    this.scopes.push({ loans: [], released: new Set(), called: new Set() });
  }

  /** Takes over the caller's use of it, until the request is answered. */
  keep(loan: Loan): object {
    this.scopes.at(-1)!.loans.push(loan);
    return loan.value;
  }

  leave(): void {
    for (const loan of this.scopes.pop()!.loans) this.loans.use(loan, -1);
    if (this.scopes.length === 0) for (const hold of this.ended.splice(0)) this.count(hold, -1);
  }

  /** Before `leave`, for a call that did not throw. */
  holdFor({ self, args, made, isSetter }: FinishedCall): void {
    const { loans, released, called } = this.scopes.at(-1)!;
    if (!loans.some(({ value }) => typeof value === "function")) return;
    const owner = made ?? self;
    const callbacks = args.filter((each) => typeof each === "function" && this.loans.isLoan(each));
    const isCompletion = !made && !isSetter && callbacks.length > 0;
    const isOver = isCompletion ? callbacks.some((each) => called.has(each)) : released.has(owner);
    if (isOver || args.some((each) => released.has(each))) return;
    const hold = {
      owner,
      isCompletion,
      keys: [owner, ...args].filter(isObject),
      // Only an operation that completes later fills its buffer later.
      loans: loans.filter(({ bytes }) => isCompletion || !bytes),
    };
    for (const key of hold.keys) this.byKey.set(key, (this.byKey.get(key) ?? new Set<Hold>()).add(hold));
    this.count(hold, 1);
  }

  release(key: object): void {
    for (const scope of this.scopes) scope.released.add(key);
    for (const hold of this.holdsOf(key)) this.end(hold);
  }

  /** Operations that are under way still complete. */
  noteClosed(owner: unknown): void {
    for (const hold of this.holdsOf(owner)) if (hold.owner === owner && !hold.isCompletion) this.end(hold);
  }

  noteCalled(callback: object): void {
    this.scopes.at(-1)!.called.add(callback);
    const oldest = this.holdsOf(callback).find(({ isCompletion }) => isCompletion);
    if (oldest) this.end(oldest);
  }

  private holdsOf(key: unknown): Hold[] {
    return [...(this.byKey.get(key) ?? [])];
  }

  private end(hold: Hold): void {
    for (const key of hold.keys) {
      const holds = this.byKey.get(key);
      if (holds?.delete(hold) && holds.size === 0) this.byKey.delete(key);
    }
    this.ended.push(hold);
  }

  private count({ owner, loans }: Hold, change: 1 | -1): void {
    for (const loan of loans) this.loans.use(loan, change);
    if (isObject(owner)) this.standIns.hold(owner, change);
  }
}
