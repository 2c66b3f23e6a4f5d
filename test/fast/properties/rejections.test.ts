import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { simulate } from "xs-rtos/simulator";
import { list, pick, record } from "./properties.js";
import { isCaught, reject, type Rejection } from "./rejecting.js";
import { runs } from "./runs.js";

const rejectionBy = (...ways: Rejection["by"][]) =>
  record<Rejection>({ by: pick(...ways), after: pick(0, 2, 5, 11), isAsync: fc.boolean() });
const callback = rejectionBy("timer", "handler", "idle hook", "warning hook");
const catcher = rejectionBy("late task", "polling task", "suspended task");

const expectedLog = (all: Rejection[]) =>
  all.map((each, index) => `${isCaught(each) ? "caught" : "fault"} ${index}`).sort();

test.each([
  ["each rejection of a callback's reaches the fault hook, once", callback],
  ["one that is caught later is no fault and no warning", catcher],
])("%s", async (_name, rejection) => {
  const holds = fc.asyncProperty(list(rejection, 4, 1), async (rejections) => {
    const simulation = simulate(() => reject(rejections));
    await simulation.runFor(2000);
    expect(simulation.logs.sort()).toEqual(expectedLog(rejections));
  });
  await fc.assert(holds, runs(60, 70));
});
