/** What the energy meter needs of a run on an emulated board, besides its rests. */
import type { SimulatedDevices } from "../../world/devices/devices.js";
import type { Energy, EnergyMeter } from "../../world/energy.js";
import type { Runners } from "./runners.js";

/** Tells it who has had the CPU. Call the result before `runners` hears of each event. */
export function meterRunners(meter: EnergyMeter, runners: Runners): (time: number) => void {
  let since = 0;
  return (time) => {
    const runner = runners.current;
    if (runner !== undefined && time > since) meter.keptAwake(`running ${runner}`, time - since);
    since = time;
  };
}

/** Call once. A board that nothing can wake stops at `stoppedAt`, and a chip would rest from then until `end`. */
export function finalEstimate(devices: SimulatedDevices, meter: EnergyMeter, stoppedAt: number, end: number): Energy {
  if (end > stoppedAt) meter.rest(end - stoppedAt, Infinity);
  devices.wiring.board.time = end;
  return meter.estimate();
}
