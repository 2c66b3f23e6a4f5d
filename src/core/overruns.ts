export { explainOverrunsWith, sampleRunsWith } from "./timekeeping.js";
