export { explainOverrunsWith } from "./overruns.js";
export { setSlicePhase } from "./timekeeping.js";
