import { beforeAll, expect, test } from "@jest/globals";
import fc from "fast-check";
import { checkAtEnd } from "./invariants.js";
import { type Program, programs } from "./programs.js";
import { runProgram } from "./run-program.js";
import { runs } from "./runs.js";
import type { Property } from "./world.js";

const NAMES: Record<Property, string> = {
  urgency: "the most urgent ready task runs",
  turns: "equal priorities run first in, first out",
  inheritance: "a task's priority is the highest of its own and of all that wait on it, after every step",
  ownership: "a mutex has one live owner, who can tell that it was abandoned",
  items: "no item, byte, count or block is lost or duplicated",
  "wake-ups": "no task stays blocked on something available",
  timing: "no wait ends early, and no deadline, interrupt or timer is served late",
  states: "suspended and deleted tasks do not run, and finally blocks do",
  faults: "a correct program ends, and without a fault",
};

const PARAMETERS = runs(4000, 1);
const broken = new Set<Property>();

function violationsOf(program: Program) {
  const world = runProgram(program);
  checkAtEnd(world);
  return world.violations;
}

// Every program is checked against every property in one pass.
beforeAll(() => {
  const note = (program: Program) => violationsOf(program).forEach(({ property }) => broken.add(property));
  fc.assert(fc.property(programs, note), { ...PARAMETERS, endOnFailure: true });
}, 3_600_000);

for (const [property, name] of Object.entries(NAMES)) {
  test(name, () => {
    if (broken.has(property as Property)) {
      // The same programs again, for fast-check to shrink and show the one that breaks this property.
      const holds = (program: Program) => {
        expect(violationsOf(program).find((violation) => violation.property === property)).toBeUndefined();
      };
      fc.assert(fc.property(programs, holds), PARAMETERS);
    }
    expect([...broken]).not.toContain(property);
  });
}
