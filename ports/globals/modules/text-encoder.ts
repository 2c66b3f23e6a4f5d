export { TextEncoder as default } from "../text.js";
