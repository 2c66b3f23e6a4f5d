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
  queued: number;
  isPin: boolean;
  newest?: RingEvent;
}

interface RingEvent {
  readonly source: number;
  value: number;
  time: number;
}

export type EventRing = Omit<InterruptPort, "attachPin" | "attachTimer"> & {
  /** Counts events that the hardware could not post as raised and dropped. */
  miss(source: number, count: number): void;
  hasEvents(): boolean;
  markAsPin(source: number): void;
};

function newSource(priority: number): Source {
  return { priority, raised: 0, delivered: 0, dropped: 0, lastValue: 0, queued: 0, isPin: false };
}

export function createEventRing(size: number, now: () => number, signal: () => void): EventRing {
  const sources: Source[] = [];
  /** In the order of taking: by priority, then by age. */
  let queued: RingEvent[] = [];
  let unfinished: number | null = null;
  let dropsUnreported = false;
  let isSealed = false;
  let resultListener: ((result: object) => void) | undefined;

  const sourceOf = (source: number): Source => (sources[source] ??= newSource(0));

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
      sources[source] = newSource(priority);
    },
    markAsPin: (source) => void (sources[source].isPin = true),
    seal: (next) => void (isSealed = next),
    close(source) {
      queued = queued.filter((event) => event.source !== source);
      sources[source].priority = 0;
      sources[source].dropped += sources[source].queued;
      sources[source].queued = 0;
    },
    post(source, value) {
      const own = sourceOf(source);
      const { priority } = own;
      own.lastValue = value;
      const isAccepting = priority > 0 && !isSealed;
      if (!isAccepting || (queued.length >= size && own.queued >= (own.isPin ? 2 : 1))) {
        if (isAccepting && own.isPin) Object.assign(own.newest!, { value, time: now() });
        miss(source, 1);
        return false;
      }
      own.raised++;
      own.queued++;
      let place = queued.length;
      while (place > 0 && sources[queued[place - 1].source].priority < priority) place--;
      queued.splice(place, 0, (own.newest = { source, value, time: now() }));
      signal();
      return true;
    },
    deliver(handlers) {
      unfinished = null;
      if (queued.length === 0 && !dropsUnreported) return null;
      const { source, value, time } = queued.shift() ?? { source: DROPS, value: 0, time: 0 };
      if (source === DROPS) {
        dropsUnreported = false;
      } else {
        sources[source].queued--;
        sources[source].delivered++;
      }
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
