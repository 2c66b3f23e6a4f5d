import { requirePort } from "../core/port.js";

/** In bytes. */
export interface HeapUsage {
  total: number;
  free: number;
  /** The least `free` that any call has seen. */
  lowWater: number;
}

let lowWater = Infinity;

/** Collects garbage, which stalls every task, and measures the XS heap. Undefined where there is none, as in Node. */
export function heapUsage(): HeapUsage | undefined {
  const usage = requirePort("heapUsage()").heap?.();
  if (!usage) return undefined;
  if (usage.free < lowWater) lowWater = usage.free;
  return { total: usage.total, free: usage.free, lowWater };
}
