import { retained, saveRetained } from "xs-rtos";
import { simulate, type SimulatedDevices } from "xs-rtos/simulator";

/** Runs `action` as a boot that finds `memory`, and gives its result, its warnings and the memory that it leaves. */
export function boot<T>(memory: ArrayLike<number>, action: (devices: SimulatedDevices) => T, target = "none") {
  const simulation = simulate(() => {}, { target, devices: ({ power }) => power.retainedMemory.set(memory) });
  const result = action(simulation.devices);
  const warnings = simulation.warnings.map(({ kind, message }) => `${kind}: ${message}`);
  return { result, warnings, memory: simulation.devices.power.retainedMemory };
}

export const saving = (name: string, initial: object, changes: object) => () => {
  Object.assign(retained(name, initial), changes);
  saveRetained();
};
