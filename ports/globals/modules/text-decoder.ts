export { TextDecoder as default } from "../text.js";
