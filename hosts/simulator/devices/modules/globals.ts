/** Importing this defines the globals that Moddable's hosts give firmware. */
import device from "./builtin.js";
import trace from "./trace.js";

Object.assign(globalThis, { device, trace });
