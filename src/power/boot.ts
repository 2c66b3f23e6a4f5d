/** What sleep and retained memory know of each other and of the host, so that each costs nothing without the other. */

/** Null until something is retained. */
export let beforeDeepSleep: (() => void) | null = null;

/** Whether a module asked about its boot while there was none, as when jest imports it. It must then be loaded again. */
export let wasUsedWithoutPower = false;

export function setBeforeDeepSleep(action: (() => void) | null): void {
  beforeDeepSleep = action;
}

export function noteUseWithoutPower(): void {
  wasUsedWithoutPower = true;
}
