export { isFunction } from "./syntax/tree.js";
