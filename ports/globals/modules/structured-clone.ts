export { structuredClone as default } from "../structured-clone.js";
