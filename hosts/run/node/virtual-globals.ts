/** The globals that reach the log or the clock, as a board has them, but on the simulation's. */
import { console } from "../../../ports/globals/console.js";
import { type callForTimer, timersOn } from "../../../ports/globals/timers.js";
import { currentDevices, polledDevices } from "../../world/devices/current.js";
import Timer from "../../world/modules/timer.js";

const now = (): number => polledDevices()?.wiring.board.time ?? 0;

const call: typeof callForTimer = (callback, values) =>
  currentDevices()!.power.processor!.kernel!.callForTimer(callback, values);

export const VIRTUAL_GLOBALS = { console, performance: Object.freeze({ now }), ...timersOn(Timer, call) };
