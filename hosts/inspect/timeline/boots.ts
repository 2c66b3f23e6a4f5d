/** Puts the events of a run's boots on one clock, and adds those of the chip's power. */
import type { TapEvent } from "../../../ports/common/tap.js";
import type { SimulatedPower } from "../../world/devices/power.js";

/** The places in each kind of event that hold a time by the kernel's clock. */
const TIMES: Partial<Record<TapEvent[0], readonly number[]>> = { task: [7], interrupt: [3], timer: [3], job: [3, 4] };

/** The kernel's clock starts from 0 at each boot. */
export function onRunClock(event: TapEvent, bootTime: number): TapEvent {
  const places = bootTime > 0 ? TIMES[event[0]] : undefined;
  if (!places) return event;
  const isTime = (value: unknown, place: number): value is number => value !== undefined && places.includes(place);
  return event.map((value, place) => (isTime(value, place) ? value + bootTime : value)) as TapEvent;
}

/** Returns what stops that. */
export function listenToPower(
  power: SimulatedPower,
  clock: () => number,
  listener: (time: number, event: TapEvent) => void,
): () => void {
  const changed = (): void => listener(clock(), ["power", power.state, power.port.bootCause()]);
  const rests = (ms: number, isLightSleep: boolean): void => listener(clock(), ["rest", ms, isLightSleep]);
  power.listeners.add(changed);
  power.restListeners.add(rests);
  return () => {
    power.listeners.delete(changed);
    power.restListeners.delete(rests);
  };
}
