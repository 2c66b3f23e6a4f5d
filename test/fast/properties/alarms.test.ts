import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { simulate } from "xs-rtos/simulator";
import * as alarms from "../../../src/core/alarms.js";
import { runs } from "./runs.js";

const COUNT = 16;

class Recorder extends alarms.Alarm {
  constructor(
    readonly id: number,
    private readonly expired: number[],
  ) {
    super();
  }

  expire() {
    this.expired.push(this.id);
  }
}

test("alarms expire by time and then in the order of scheduling, and cancelled ones never do", () => {
  const step = fc.record({
    op: fc.constantFrom("schedule", "schedule", "schedule", "schedule", "cancel", "advance"),
    id: fc.nat(COUNT - 1),
    ms: fc.nat(12),
  });
  const holds = fc.property(fc.array(step, { maxLength: 80, size: "max" }), (steps) => {
    // Only for its port: it is never run.
    simulate(() => {});
    const expired: number[] = [];
    const recorders = Array.from({ length: COUNT }, (_, id) => new Recorder(id, expired));
    let model: { id: number; time: number }[] = [];
    let time = 1;
    for (const { op, id, ms } of [...steps, { op: "advance", id: 0, ms: 100 }]) {
      if (op === "advance") {
        time += ms >> 2;
        while (alarms.isAnyAlarmDue(time)) alarms.expireEarliest(time);
        expect(expired.splice(0)).toEqual(model.filter((each) => each.time <= time).map((each) => each.id));
        model = model.filter((each) => each.time > time);
      } else {
        alarms.cancel(recorders[id]);
        model = model.filter((each) => each.id !== id);
      }
      if (op === "schedule") {
        alarms.schedule(recorders[id], time + ms);
        model = [...model, { id, time: time + ms }].sort((a, b) => a.time - b.time);
        expect(alarms.armedAt).toBeLessThanOrEqual(time + ms);
      }
      expect((alarms.earliest as Recorder | null)?.id).toBe(model[0]?.id);
    }
  });
  fc.assert(holds, runs(200, 21));
});
