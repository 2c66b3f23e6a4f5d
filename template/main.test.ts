import { expect, test } from "@jest/globals";
import { simulate } from "xs-rtos/simulator";
import main from "./main.js";

test("reports a reading every second", async () => {
  const simulation = simulate(main);
  await simulation.runFor(2500);
  expect(simulation.logs).toEqual(["20 C", "21 C", "22 C"]);
});

test("says so when the readings stop", async () => {
  const simulation = simulate(main);
  await simulation.runFor(500);
  simulation.task("sample").suspend();
  await simulation.runFor(2000);
  expect(simulation.logs).toEqual(["20 C", "the sensor is silent"]);
});
