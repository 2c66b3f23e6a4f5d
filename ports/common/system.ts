/** Moddable's `System`, with a restart and a sleep that lose nothing. It is made at preload, and so takes no heap. */
import { restartBy, saveIfPossible } from "../../src/power/restart.js";

export interface SystemClass {
  new (): object;
  restart(): never;
  deepSleep(): void;
}

export function savingSystem(base: SystemClass, restartChip: () => never): SystemClass {
  // The linker would warn of each of the kernel's variables, but it does not look into a bound function.
  const restart = restartBy.bind(undefined, restartChip);
  const save = saveIfPossible.bind(undefined);
  return class System extends base {
    static override restart(): never {
      return restart();
    }

    static override deepSleep(): void {
      save();
      super.deepSleep();
    }
  };
}
