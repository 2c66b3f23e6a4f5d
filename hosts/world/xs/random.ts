/** Seeds `Math.random` while a simulation is in control. A test's own code draws Node's numbers. */
import { isOutsideFirmware } from "../boot-globals.js";
import { currentDevices } from "../devices/current.js";
import { define } from "./define.js";

export function addSeededRandom(): void {
  const real = Math.random;
  define(Math, {
    random(): number {
      const devices = currentDevices();
      if (!devices || isOutsideFirmware()) return real();
      const { wiring, isInControl } = devices;
      const { timing } = wiring.board;
      if (timing?.random) return timing.random();
      if (isInControl && !wiring.isInScript) return devices.boot.random.next();
      // The race finder must be able to repeat what its scenario draws too.
      return isInControl || timing ? wiring.random.next() : real();
    },
  });
}
