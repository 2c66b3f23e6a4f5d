/** What the energy meter needs of a run on an emulated board, besides its rests. */
import type { TapEvent } from "../../../ports/common/tap.js";
import { describe } from "../../../src/core/op.js";
import type { SimulatedDevices } from "../../world/devices/devices.js";
import type { Energy, EnergyMeter } from "../../world/energy.js";

/** Tells it who has the CPU, from the kernel's events. */
export function meterRunners(meter: EnergyMeter): (time: number, event: TapEvent) => void {
  const taskNames = new Map<number, string>();
  let runner: string | undefined;
  let since = 0;
  return (time, event) => {
    if (runner !== undefined && time > since) meter.keptAwake(`running ${runner}`, time - since);
    since = time;
    if (event[0] === "runs") runner = describe("task", taskNames.get(event[1])!);
    else if (event[0] === "interrupt" || event[0] === "timer") runner = event[2];
    else if (event[0] === "host" || event[0] === "idle" || event[0] === "power") runner = undefined;
    else if (event[0] === "task" && event[3] === "deleted") taskNames.delete(event[1]);
    else if (event[0] === "task") taskNames.set(event[1], event[2]);
  };
}

/** Call once. A board that nothing can wake stops at `stoppedAt`, and a chip would rest from then until `end`. */
export function finalEstimate(devices: SimulatedDevices, meter: EnergyMeter, stoppedAt: number, end: number): Energy {
  if (end > stoppedAt) meter.rest(end - stoppedAt, Infinity);
  devices.wiring.board.time = end;
  return meter.estimate();
}
