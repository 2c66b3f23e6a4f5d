/** The live heap that one of each object takes. */
import * as kernel from "xs-rtos";
import { liveBytes, report } from "./measure.js";

const COUNT = 8;

export function objectSizes(): void {
  const nothing = (): void => {};
  const task = kernel.spawn({}, () => kernel.delay(1));
  const makers: Record<string, () => unknown> = {
    "Queue, 8 items": () => new kernel.Queue(8),
    Semaphore: () => new kernel.Semaphore(),
    Mutex: () => new kernel.Mutex(),
    EventGroup: () => new kernel.EventGroup(),
    Period: () => new kernel.Period(10),
    Timer: () => new kernel.Timer({ period: 10 }, nothing),
    Interrupt: () => new kernel.Interrupt({}, nothing),
    "RecordQueue, 64 B": () => new kernel.RecordQueue({ length: 4, recordSize: 16 }),
    "StreamBuffer, 64 B": () => new kernel.StreamBuffer({ capacity: 64 }),
    "MessageBuffer, 64 B": () => new kernel.MessageBuffer({ capacity: 64 }),
    Watchdog: () => new kernel.Watchdog({ timeout: 1000, task }),
    "Arena, 64 B": () => new kernel.Arena(64),
    "Pool, 4 × 16 B": () => new kernel.Pool({ blocks: 4, blockSize: 16 }),
  };
  const sizes: Record<string, number> = {};
  // Some of what start-up leaves outlasts one collection, and would be taken off the first figure.
  liveBytes();
  for (const name in makers) {
    // The first of a kind also pays for what all of them share.
    const kept = new Array(COUNT).fill(makers[name]());
    const before = liveBytes();
    for (let i = 1; i < COUNT; i++) kept[i] = makers[name]();
    const after = liveBytes();
    sizes[name] = Math.round((after - before) / (kept.length - 1));
  }
  report(sizes);
}
