import { checkAtEnd } from "./invariants.js";
import { type Program, programs } from "./programs.js";
import { testProperties } from "./properties.js";
import { runProgram } from "./run-program.js";
import { runs } from "./runs.js";
import type { Property } from "./world.js";

const NAMES: Record<Property, string> = {
  urgency: "the most urgent ready task runs",
  turns: "equal priorities run first in, first out",
  inheritance: "a task's priority is the highest of its own and of all that wait on it, after every step",
  ownership: "a mutex has one live owner, and one that is abandoned is recovered or throws, once",
  items: "no item, byte, count or block is lost or duplicated",
  "wake-ups": "no task stays blocked on something available, or in a rendezvous that the others have passed",
  fairness: "no task's send overtakes a more urgent sender that is blocked",
  timing: "no wait ends early, and no deadline, interrupt or timer is served late",
  states: "suspended and deleted tasks do not run, and finally blocks do",
  faults: "a correct program ends, and without a fault",
};

function judge(program: Program) {
  const world = runProgram(program);
  checkAtEnd(world);
  return world;
}

testProperties(NAMES, programs, judge, runs(4000, 1));
