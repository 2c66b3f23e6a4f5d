/** Tells the energy meter of the time for which an emulated CPU has had nothing to do. */
import type { EnergyMeter } from "../../world/energy.js";

/** One boot's rests so far, in ms: those too short for a light sleep, and the others. */
export type Rests = readonly [short: number, long: number];

export const RESTS_BYTES = 16;
const NS_PER_MS = 1e6;

export function decodeRests(bytes: Buffer): Rests {
  return [Number(bytes.readBigUInt64LE(0)) / NS_PER_MS, Number(bytes.readBigUInt64LE(8)) / NS_PER_MS];
}

export function meterRests(meter: EnergyMeter, before: Rests, after: Rests): void {
  if (after[0] > before[0]) meter.rest(after[0] - before[0], 0);
  if (after[1] > before[1]) meter.rest(after[1] - before[1], Infinity);
}
