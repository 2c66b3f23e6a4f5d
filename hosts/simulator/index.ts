export { type AnalyzedTask, analyzeSchedule, type ScheduleAnalysis } from "../analysis/schedule.js";
export { assignPriorities, type TaskTiming } from "../analysis/task-timing.js";
export { record, type Recording, type RecordOptions, type TaskStatistics } from "../timeline/recording.js";
export type { SimulatedDevices } from "./devices/devices.js";
export type { I2CChip } from "./devices/i2c-target.js";
export { ExplorationFailure, explore, type ExploreOptions } from "../explorer/explore.js";
export { FirmwareFault } from "./firmware-fault.js";
export type { SimulationMatchers } from "./matchers.js";
export { simulate, type Simulation, type SimulationOptions } from "./simulation.js";
