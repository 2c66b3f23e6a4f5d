/** A user's test file, beside test/cli/imports/project and the files that plugin.test.ts writes. All of it passes. */
import { expect, test, vi } from "vitest";
import { simulate } from "xs-rtos/simulator";
import chip from "./chip.js";
import counter from "./counter.js";
import keeper from "./keeper/firmware.js";
import { KEEPER_LOG } from "./keeper/log.js";
import script from "./keeper/script.js";
import main from "./main.js";
import * as shapes from "./shapes.js";

vi.mock("./secret.js", () => ({ secret: () => "mocked" }));
vi.mock("embedded:io/audio/out", () => ({ default: "a stand-in" }));

async function logsOf(firmware, ms, options) {
  const simulation = simulate(firmware, options);
  await simulation.runFor(ms);
  return simulation.logs;
}

test("the manifest's modules and config, and the devices", async () => {
  const logs = await logsOf(main, 500, { devices: chip, config: { room: "attic" } });
  expect(logs).toEqual([expect.stringMatching(/attic.*21\.5/), expect.stringMatching(/attic.*21\.5/)]);
});

test("the manifest's stand-ins, partitions and resources", async () => {
  expect(await logsOf(keeper, 5000, { devices: script, target: "esp32" })).toEqual(KEEPER_LOG);
});

test("each boot loads the firmware's modules afresh", async () => {
  expect(await logsOf(counter, 2500)).toEqual(["power-on 1 1 0", "timer 2 1 0", "timer 3 1 0"]);
});

test("a firmware's file is still an ES module", async () => {
  shapes.bump();
  expect([shapes.count, shapes.renamed, shapes.nextNumber.name]).toEqual([1, shapes.nextNumber, "nextNumber"]);
  expect((await shapes.later()).default).toBe(main);
});

test("mocks reach the firmware", () => expect(shapes.mocked()).toEqual(["mocked", "a stand-in"]));

test("packages get Moddable's modules, and can be preempted", async () => {
  expect(await logsOf(shapes.default, 100)).toEqual(["urgent", "500 function function"]);
});

test("a module of Moddable's that is not there says how to get it", async () => {
  await expect(import("./lacking.js")).rejects.toThrow(/"embedded:sensor\/Temperature\/TMP102".* to "include"/);
});

test("a firmware in a folder has its own manifest's settings, however it is started", async () => {
  const { default: shed } = await import("./shed/main.js");
  expect(simulate(shed).logs).toEqual(["shed"]);
  expect(simulate(() => shed()).logs).toEqual(["shed"]);
});
