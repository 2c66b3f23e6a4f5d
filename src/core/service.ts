export { explainOverrunsWith, setSlicePhase } from "./timekeeping.js";
