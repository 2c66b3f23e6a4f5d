import { expect, test } from "@jest/globals";
import { simulate } from "xs-rtos/simulator";
import main from "../../support/keeper/firmware.js";
import { KEEPER_LOG } from "../../support/keeper/log.js";
import script from "../../support/keeper/script.js";

test("a test has the project's stand-ins, partitions and resources", async () => {
  const simulation = simulate(main, { devices: script, target: "esp32" });
  await simulation.runFor(5000);
  expect(simulation.logs).toEqual(KEEPER_LOG);
});
