export { FirmwareFault } from "./firmware-fault.js";
export type { SimulationMatchers } from "./matchers.js";
export { simulate, type Simulation, type SimulationOptions } from "./simulation.js";
