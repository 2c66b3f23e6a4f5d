/** What sleep and retained memory know of each other and of the host, so that each costs nothing without the other. */
import type { StoredEntry } from "./retained-memory.js";

/** Null until something is retained. */
export let saveObjects: (() => void) | null = null;
/** Null until there is a note. */
export let saveNotes: (() => void) | null = null;
/** What an earlier boot saved and this one has not asked for. It is saved again, since a later boot may. */
export let unclaimed: StoredEntry[] | null = null;

/** Whether a module asked about its boot while there was none, as when jest imports it. It must then be loaded again. */
export let wasUsedWithoutPower = false;

export function setSaveObjects(action: (() => void) | null): void {
  saveObjects = action;
}

export function setSaveNotes(action: (() => void) | null): void {
  saveNotes = action;
}

export function setUnclaimed(entries: StoredEntry[] | null): void {
  unclaimed = entries;
}

export function noteUseWithoutPower(): void {
  wasUsedWithoutPower = true;
}
