/** What the firmware does through Moddable's `System` ends a boot as cleanly as `deepSleep` does. */
import { port } from "../core/port.js";
import { powerDown, warn } from "../core/waker.js";
import { saveNotes, saveObjects } from "./boot.js";

/** A restart is often the way out of trouble, so a save that fails does not stop it. */
export function saveIfPossible(): void {
  try {
    saveObjects?.();
  } catch (error) {
    if (port) warn(null, { kind: "retained", message: `${(error as Error).message} The last save stands.` });
  }
}

export function restartBy(restart: () => never): never {
  return powerDown(saveIfPossible, () => {
    saveNotes?.();
    return restart();
  });
}
