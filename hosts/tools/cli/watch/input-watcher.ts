/**
 * Waits for an input to change. It polls: most inputs are paths where nothing is, some are a folder's listing, and a
 * shared folder may send no events.
 */
import { setTimeout as sleep } from "node:timers/promises";
import type { InputRecord } from "./input-record.js";

const POLL_MS = 50;
/** However many inputs there are, looking at them takes at most this share of a core. */
const CPU_SHARE = 0.05;
/** A save is several writes, and the file may be empty or absent between them. */
const SETTLE_MS = 25;

/** Resolves to the input's path. */
export async function nextChange(inputs: InputRecord): Promise<string> {
  for (;;) {
    const before = process.cpuUsage();
    const changed = inputs.findChanged();
    if (changed !== undefined) return sleep(SETTLE_MS, changed);
    const { user, system } = process.cpuUsage(before);
    await sleep(Math.max(POLL_MS, (user + system) / 1000 / CPU_SHARE));
  }
}
