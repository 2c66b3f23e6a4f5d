/** The interrupt ring for ports that have no C. It behaves as xs_rtos_ring.c does. */
import { DROPS, type InterruptPort } from "../../src/core/port.js";

export const DEFAULT_RING_SIZE = 32;

interface Source {
  /** 0 while closed. */
  priority: number;
  raised: number;
  delivered: number;
  dropped: number;
  lastValue: number;
}

interface RingEvent {
  readonly source: number;
  readonly value: number;
  readonly time: number;
}

export type EventRing = Omit<InterruptPort, "attachPin" | "attachTimer"> & {
  /** Counts events that the hardware could not post as raised and dropped. */
  miss(source: number, count: number): void;
  hasEvents(): boolean;
};

export function createEventRing(size: number, now: () => number, signal: () => void): EventRing {
  const sources: Source[] = [];
  /** In the order of taking: by priority, then by age. */
  let queued: RingEvent[] = [];
  let unfinished: number | null = null;
  let dropsUnreported = false;
  let resultListener: ((result: object) => void) | undefined;

  const sourceOf = (source: number): Source =>
    (sources[source] ??= { priority: 0, raised: 0, delivered: 0, dropped: 0, lastValue: 0 });

  function miss(source: number, count: number): void {
    sourceOf(source).raised += count;
    sourceOf(source).dropped += count;
    dropsUnreported = true;
    signal();
  }

  return {
    miss,
    hasEvents: () => queued.length > 0,
    open(source, priority) {
      sources[source] = { priority, raised: 0, delivered: 0, dropped: 0, lastValue: 0 };
    },
    close(source) {
      const kept = queued.filter((event) => event.source !== source);
      sources[source].priority = 0;
      sources[source].dropped += queued.length - kept.length;
      queued = kept;
    },
    post(source, value) {
      const { priority } = sourceOf(source);
      sources[source].lastValue = value;
      if (!priority || queued.length === size) {
        miss(source, 1);
        return false;
      }
      sources[source].raised++;
      let place = queued.length;
      while (place > 0 && sources[queued[place - 1].source].priority < priority) place--;
      queued.splice(place, 0, { source, value, time: now() });
      signal();
      return true;
    },
    deliver(handlers) {
      unfinished = null;
      if (queued.length === 0 && !dropsUnreported) return null;
      const { source, value, time } = queued.shift() ?? { source: DROPS, value: 0, time: 0 };
      if (source === DROPS) dropsUnreported = false;
      else sources[source].delivered++;
      // Also when it was the last: nothing else would make the kernel notice that the handler had overrun.
      signal();
      const handler = handlers[(unfinished = source)]!;
      const result: unknown = handler(value, time);
      if (typeof result === "object" && result !== null) resultListener?.(result);
      unfinished = null;
      return source;
    },
    unfinished: () => unfinished,
    onResult: (listener) => void (resultListener = listener),
    lastValue: (source) => sourceOf(source).lastValue,
    delivered: (source) => sourceOf(source).delivered,
    raised: (source) => sourceOf(source).raised,
    dropped: (source) => sourceOf(source).dropped,
  };
}
