/**
 * A test and its firmware share one set of globals. So, as with `Date`, the timers and the console are the board's
 * while a simulation is in control, and Node's the rest of the time.
 */
import { structuredClone } from "../../../ports/globals/structured-clone.js";
import { TimerHandle } from "../../../ports/globals/timers.js";
import { currentDevices } from "../../world/devices/current.js";
import { VIRTUAL_GLOBALS } from "./virtual-globals.js";

/** A simulation does not keep these lines, so they stay with the test runner, which shows them. */
const STANDARD_ERROR = ["warn", "error", "trace", "assert"];

/** What a test puts in its place, such as a fake timer or a spy, holds for the firmware too. */
function share(owner: object, key: string, virtual: unknown): void {
  const real: unknown = Reflect.get(owner, key);
  let current = real;
  Object.defineProperty(owner, key, {
    configurable: true,
    enumerable: true,
    get: () => (current === real && currentDevices()?.isInControl ? virtual : current),
    set(value) {
      // The firmware's own replacement must show, so that its boot can undo it.
      if (currentDevices()?.isInControl) Object.defineProperty(owner, key, { value, writable: true });
      else current = value;
    },
  });
}

export function shareGlobalsWithFirmware(): void {
  const { console: boardConsole, ...others } = VIRTUAL_GLOBALS;
  for (const [key, method] of Object.entries(boardConsole))
    if (!STANDARD_ERROR.includes(key)) share(console, key, method);
  // Under jest, Node's own makes arrays that are no `instanceof Array`.
  share(globalThis, "structuredClone", structuredClone);
  for (const [key, virtual] of Object.entries(others)) {
    if (!key.startsWith("clear")) {
      share(globalThis, key, virtual);
      continue;
    }
    // Either side may be handed the other's timer.
    const clearReal = Reflect.get(globalThis, key);
    Reflect.set(globalThis, key, (timer: unknown): void => {
      if (timer instanceof TimerHandle) others.clearTimeout(timer);
      else clearReal(timer);
    });
  }
}
