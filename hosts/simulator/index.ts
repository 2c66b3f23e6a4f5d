export { FirmwareFault, simulate, type Simulation, type SimulationOptions } from "./simulation.js";
