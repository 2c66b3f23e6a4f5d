/** The globals that reach the log or the clock, as a board has them, but on the simulation's. */
import { console } from "../../ports/globals/console.js";
import { performance, timersOn } from "../../ports/globals/timers.js";
import Timer from "./devices/modules/timer.js";

export const VIRTUAL_GLOBALS = { console, performance, ...timersOn(Timer) };
