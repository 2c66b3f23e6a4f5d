/** The globals that reach the log or the clock, as a board has them, but on the simulation's. */
import { console } from "../../ports/globals/console.js";
import { timersOn } from "../../ports/globals/timers.js";
import { currentDevices } from "./devices/modules/current.js";
import Timer from "./devices/modules/timer.js";

/** Plain code takes no virtual time, so a loop that waits for the clock would never end unless reading it did. */
const FREE_READINGS = 100;
const READING_COST = 0.01;

let last = { owner: currentDevices(), time: 0, readings: 0 };

function now(): number {
  const owner = currentDevices();
  if (!owner) return 0;
  const { board } = owner.wiring;
  const readings = last.owner === owner && last.time === board.time ? last.readings + 1 : 1;
  if (readings > FREE_READINGS) owner.wiring.spend(READING_COST);
  last = { owner, time: board.time, readings };
  return board.time;
}

export const VIRTUAL_GLOBALS = { console, performance: Object.freeze({ now }), ...timersOn(Timer) };
