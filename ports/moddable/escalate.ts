/// <reference types="@moddable/typings/timer.d.ts" />
import Timer from "timer";

/** The first fault, until the event loop has thrown it. */
export let escalated: { error: unknown } | null = null;

/**
 * Hands a fault that no hook took to Moddable, as an uncaught exception: a debug build stops in xsbug
 * and a release build restarts. Otherwise an unattended device would run on for years without the task.
 */
export function escalate(error: unknown): void {
  escalated ??= { error };
  Timer.set(() => {
    escalated = null;
    throw error;
  });
}
