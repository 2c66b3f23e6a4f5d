/** The kernel's hold on its port: the clock and the console. */
import type { Port } from "./port.js";

/** Null until the firmware starts. */
export let port: Port | null = null;
/** The port's `now`, held here to save a property lookup on every timed wait. */
export let readClock: (() => number) | null = null;

export function setPort(next: Port | null): void {
  port = next;
  readClock = next && next.now;
}

export function requirePort(call: string): Port {
  if (port) return port;
  throw new Error(`${call} was called while no firmware is running. Call it from main() or later.`);
}

/** Milliseconds since the firmware started. Never wraps. */
export function now(): number {
  return readClock ? readClock() : 0;
}

/** Writes one line to the host's console, the values joined by spaces. */
export function log(...values: unknown[]): void {
  requirePort("log()").log(values.map(show).join(" "));
}

/** Text for any value, even one that `String` refuses. */
export function show(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  try {
    const isData = Array.isArray(value) || value.toString === Object.prototype.toString || !value.toString;
    return isData ? JSON.stringify(value) : String(value);
  } catch {
    return Object.prototype.toString.call(value);
  }
}
