export { now, port } from "./port.js";
export { show } from "./show.js";
