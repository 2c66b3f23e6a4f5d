/** `setTimeout` and its family, on Moddable's Timer, and the clock and the promise queue that go with them. */
import { now } from "../../src/core/port.js";

export interface TimerClass {
  set(callback: () => void, interval: number, repeat: number): unknown;
  clear(timer: never): void;
}

type Callback = (...values: unknown[]) => void;

const LONGEST = 0x7fffffff;

/** A board never exits, so there is nothing for `unref` to do. */
export class TimerHandle {
  constructor(readonly timer: unknown) {}

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }
}

function checked(callback: Callback): Callback {
  if (typeof callback !== "function") throw new TypeError(`The callback must be a function, not ${typeof callback}.`);
  return callback;
}

/** As in Node, a delay that is out of range is 1 ms. */
const interval = (ms: unknown): number => (Number(ms) >= 1 && Number(ms) <= LONGEST ? Math.trunc(Number(ms)) : 1);

export type Timers = Record<"setTimeout" | "setInterval", (callback: Callback, ms?: number) => TimerHandle> &
  Record<"setImmediate", (callback: Callback) => TimerHandle> &
  Record<"clearTimeout" | "clearInterval" | "clearImmediate", (handle?: unknown) => void>;

export function timersOn(host: TimerClass): Timers {
  // A preloaded function may hold only constants.
  const Timer = host;
  const start = (callback: Callback, values: unknown[], first: number, repeat: number): TimerHandle =>
    new TimerHandle(Timer.set(() => callback(...values), first, repeat));
  const clear = (handle?: unknown): void => {
    if (handle instanceof TimerHandle) Timer.clear(handle.timer as never);
  };
  return {
    setTimeout: (callback: Callback, ms?: number, ...values: unknown[]) =>
      start(checked(callback), values, interval(ms), 0),
    setInterval: (callback: Callback, ms?: number, ...values: unknown[]) =>
      start(checked(callback), values, interval(ms), interval(ms)),
    setImmediate: (callback: Callback, ...values: unknown[]) => start(checked(callback), values, 0, 0),
    clearTimeout: clear,
    clearInterval: clear,
    clearImmediate: clear,
  };
}

export function queueMicrotask(callback: () => void): void {
  checked(callback);
  void Promise.resolve().then(() => callback());
}

/** Bound, for the reason that `console`'s methods are. */
export const performance = /* @__PURE__ */ Object.freeze({ now: /* @__PURE__ */ now.bind(null) });
