/**
 * The devices of the simulation that is alive. They hang on the global object because jest can load these
 * modules twice, and the `device` global of the first copy must still find the second's simulation.
 */
import { type FlashLayout, PLAIN_LAYOUT } from "../../project/flash-layout.js";
import type { Chip, TargetDescription } from "../../project/targets/index.js";
import type { SimulatedDevices } from "./devices.js";

const KEY = Symbol.for("xs-rtos.devices");
const DEFAULT_TARGET = Symbol.for("xs-rtos.default-target");
const DEFAULT_LAYOUT = Symbol.for("xs-rtos.default-layout");
const holder = globalThis as {
  [KEY]?: SimulatedDevices;
  [DEFAULT_LAYOUT]?: FlashLayout;
  [DEFAULT_TARGET]?: () => TargetDescription | undefined;
};

export function setCurrentDevices(devices: SimulatedDevices | undefined): void {
  holder[KEY] = devices;
}

export function currentDevices(): SimulatedDevices | undefined {
  return holder[KEY];
}

export function requireDevices(call: string): SimulatedDevices {
  const devices = holder[KEY];
  // What is left of a boot that has ended must not reach a device.
  if (devices?.isInControl) devices.wiring.board.checkRunning();
  if (devices) return devices;
  throw new Error(
    `${call} was called while no simulation is running. Call it from main() or later, not as its module loads.`,
  );
}

export function setDefaultTarget(find: () => TargetDescription | undefined): void {
  holder[DEFAULT_TARGET] = find;
}

/** Between simulations, as when jest loads a firmware's modules, it is the project's default. */
export function currentTarget(): TargetDescription | undefined {
  const devices = holder[KEY];
  return devices ? devices.wiring.target : holder[DEFAULT_TARGET]?.();
}

/** Under a test runner: that of the project whose firmware was last loaded. */
export function setDefaultLayout(layout: FlashLayout): void {
  // The resources that are handed out belong to the object, so an equal one must not replace it.
  if (JSON.stringify(layout) !== JSON.stringify(holder[DEFAULT_LAYOUT])) holder[DEFAULT_LAYOUT] = layout;
}

export function defaultLayout(): FlashLayout {
  return holder[DEFAULT_LAYOUT] ?? PLAIN_LAYOUT;
}

export function currentLayout(): FlashLayout {
  return holder[KEY]?.layout ?? defaultLayout();
}

export function currentChip(): Chip | undefined {
  return currentTarget()?.chip;
}

/** For a reading of the clock. A test's own readings cost nothing. */
export function polledDevices(): SimulatedDevices | undefined {
  const devices = currentDevices();
  if (devices?.isInControl) devices.wiring.chargeForPolling();
  return devices;
}
