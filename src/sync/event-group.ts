/**
 * 32 flags that tasks wait on in any combination. Waiters are matched as bits are set, so none misses a short pulse.
 */
import { Call, perform } from "../core/call.js";
import { checkInteger, checkOptions, hasNoKeyBut } from "../core/checks.js";
import { describe, type Op, SWITCH, type Timeout, type Wait } from "../core/op.js";
import { tasks } from "../core/task.js";
import { checkWait, wait, Waitable } from "../core/waitable.js";

/** Give one of `any` and `all`, as a mask. */
export type EventCondition = ({ any: number; all?: undefined } | { all: number; any?: undefined }) & {
  /** Clear the mask's bits at the match. Default false. */
  clear?: boolean;
};

interface Request {
  readonly mask: number;
  readonly all: boolean;
  readonly clear: boolean;
  /** The group's bits at the match, until the task takes them. 0 before: a match has at least one. */
  matched: number;
  /** Of a rendezvous. */
  isArrival?: true;
}

export class EventGroup extends Waitable {
  readonly bits: number = 0;
  readonly name: string | undefined;
  /** Set by the first rendezvous, so that other groups never look for absent tasks. */
  declare private isMeetingPlace?: true;

  constructor(options: { name?: string } = {}) {
    super();
    checkOptions("new EventGroup()", options, "name");
    this.name = options.name;
  }

  /**
   * Sets bits and wakes every waiter that they satisfy. Only then are the bits that those waiters asked to clear
   * cleared.
   * @readies
   */
  set(mask: number): void {
    const bits = (this.bits | this.checked(mask)) >>> 0;
    let consumed = 0;
    if (this.first) {
      this.wakeEach((waiter) => {
        const request = waiter.argument as Request;
        if (!satisfies(bits, request)) return false;
        request.matched = bits;
        if (request.clear) consumed |= request.mask;
        return true;
      });
    }
    if (this.isMeetingPlace) consumed |= this.matchAbsentArrivals(bits);
    (this as { bits: number }).bits = (bits & ~consumed) >>> 0;
  }

  clear(mask: number): void {
    (this as { bits: number }).bits = (this.bits & ~this.checked(mask)) >>> 0;
  }

  /**
   * Waits for the condition and returns all of the group's bits as they were at the match. A timeout clears nothing.
   */
  wait(condition: EventCondition): Wait<number>;
  wait(condition: EventCondition, timeout: number | undefined): Wait<number | Timeout>;
  wait(condition: EventCondition, timeout?: number): Wait<unknown> {
    return new Call(this, timeout, this.request(condition));
  }

  /** Undefined if the condition does not hold. */
  tryWait(condition: EventCondition): number | undefined {
    const bits = this.attempt(this.request(condition));
    return bits === SWITCH ? undefined : (bits as number);
  }

  /**
   * Sets the task's own bits and waits for all of `everyone`, as one step, then clears `everyone`.
   * After a timeout or a deletion the task's own bits stay set. A task that is suspended here has still arrived: if
   * the others pass meanwhile, it passes when it is resumed.
   */
  rendezvous(own: number, everyone: number): Op<number>;
  rendezvous(own: number, everyone: number, timeout: number | undefined): Op<number | Timeout>;
  rendezvous(own: number, everyone: number, timeout?: number): Op<unknown> {
    const request = this.request({ all: everyone, clear: true });
    this.checked(own);
    this.isMeetingPlace = request.isArrival = true;
    const arrive = (): unknown => {
      checkWait(this, timeout, request);
      const bits = (this.bits | own) >>> 0;
      this.set(own);
      if (satisfies(bits, request)) {
        request.matched = bits;
        this.clear(everyone);
      }
      return wait(this, timeout, request);
    };
    return new Call(this, timeout, request, () => perform(arrive));
  }

  /** @internal */
  attempt(argument?: unknown): unknown {
    const request = argument as Request;
    const bits = request.matched || this.bits;
    if (request.matched) request.matched = 0;
    else if (!satisfies(bits, request)) return SWITCH;
    else if (request.clear) this.clear(request.mask);
    return bits;
  }

  /** @internal */
  available(argument: unknown): boolean {
    return (argument as Request).matched !== 0 || satisfies(this.bits, argument as Request);
  }

  /** @internal */
  describeWait(argument: unknown): string {
    const { all, mask } = argument as Request;
    return `match ${all ? "all" : "any"} of bits 0x${mask.toString(16)} in ${this.describe()}`;
  }

  /**
   * A task that is suspended in a rendezvous, or has timed out and not yet run, is in no list, and yet the others pass
   * on its bits and clear them. So it must pass too. Returns the bits to clear.
   */
  private matchAbsentArrivals(bits: number): number {
    let consumed = 0;
    for (let i = tasks?.length ?? 0; i--;) {
      const task = tasks![i];
      if (task.wait !== this) continue;
      const request = task.argument as Request;
      if (!request.isArrival || request.matched || !satisfies(bits, request)) continue;
      request.matched = bits;
      consumed |= request.mask;
    }
    return consumed;
  }

  private describe(): string {
    return describe("event group", this.name);
  }

  /** Takes `1 << 31`, which is negative, as the top bit. */
  private checked(mask: number): number {
    if ((mask | 0) !== mask) checkInteger(this.describe(), "a mask", mask, -0x80000000, 0xffffffff);
    return mask >>> 0;
  }

  private request(condition: EventCondition): Request {
    if (condition && typeof condition === "object" && !hasNoKeyBut(condition, "any", "all", "clear")) {
      checkOptions(this.describe(), condition, "any all clear");
    }
    const all = condition?.all !== undefined;
    const mask = all === (condition?.any !== undefined) ? 0 : this.checked((condition.all ?? condition.any)!);
    if (!mask) {
      throw new TypeError(`${this.describe()}: wait for either { any: mask } or { all: mask }, with at least one bit.`);
    }
    return { mask, all, clear: Boolean(condition.clear), matched: 0 };
  }
}

function satisfies(bits: number, { mask, all }: Request): boolean {
  return all ? (bits & mask) >>> 0 === mask : (bits & mask) !== 0;
}
