/** Importing this gives the realm what XS and Moddable's hosts give firmware. */
import { addVirtualDate } from "../xs/date.js";
import { define } from "../xs/define.js";
import { addExtensions } from "../xs/extensions.js";
import { addSeededRandom } from "../xs/random.js";
import { addStandards } from "../xs/standards.js";
import device from "./device.js";
import { native } from "./natives.js";
import System from "./system.js";
import trace from "./trace.js";

/** Jest can load this file twice in one realm. */
const IS_EXTENDED = Symbol.for("xs-rtos.extended");

if (!(IS_EXTENDED in globalThis)) {
  Object.defineProperty(globalThis, IS_EXTENDED, { value: true });
  addExtensions();
  addStandards();
  define(globalThis, { native, Native: () => class {} });
  addVirtualDate();
  addSeededRandom();
}
Object.assign(globalThis, { device, System, trace });
