import { afterEach, expect, jest, test } from "@jest/globals";
import { simulate } from "xs-rtos/simulator";
import forgetful from "../../support/power/firmware/forgetful.js";
import patcher from "../../support/power/firmware/patcher.js";
import { main as talker } from "../../support/power/firmware/talker.js";

const world = globalThis as any;
const { console } = world;

afterEach(() => void jest.restoreAllMocks());

async function logsOf(main, target) {
  const simulation = simulate(main, { target });
  await simulation.runFor(250);
  simulation.dispose();
  return simulation.logs;
}

test.each(["none", "esp32"])(
  "with the target %s, no boot finds another's globals, nor does the test",
  async (target) => {
    const { parseFloat, unescape, setTimeout } = world;
    const expected = Array(3).fill("1 undefined undefined undefined undefined function 1.5 false function");
    expect([await logsOf(forgetful, target), await logsOf(forgetful, target)]).toEqual([expected, expected]);
    expect([world.parseFloat, world.unescape, world.setTimeout]).toEqual([parseFloat, unescape, setTimeout]);
    expect(["added", "hidden", "fixed"].filter((name) => name in world)).toEqual([]);
    // The test's own import did this.
    expect(world.loads).toBe(1);
  },
);

test("changes to built-ins are forgotten too", async () => {
  expect(await logsOf(patcher, "none")).toEqual(Array(3).fill("undefined undefined -1 function true [1] clean"));
  expect([world.Math.tau, Math.sign(-2), JSON.parse("1"), "last" in []]).toEqual([undefined, -1, 1, false]);
});

test("what a test or its script sets, before a boot or during one, stays through the next", async () => {
  const simulation = simulate(forgetful, {
    devices: (devices) => devices.at(50, () => (world.fromScript = 1)),
  });
  world.added = "the test's";
  await simulation.runFor(250);
  expect(simulation.logs[2]).toMatch(/^1 the test's undefined/);
  simulation.dispose();
  expect([world.added, world.fromScript]).toEqual(["the test's", 1]);
  delete world.added;
});

test.each(["none", "esp32"])("with the target %s, a spy that comes late holds, but no wrapper", async (target) => {
  const simulation = simulate(talker, { target });
  await simulation.runFor(150);
  const spy = jest.spyOn(Math, "abs").mockReturnValue(7);
  await simulation.runFor(100);
  expect(simulation.logs).toEqual(["1", "1", "7"]);
  expect(Math.abs).toBe(spy);

  const heard = jest.spyOn(console, "log").mockImplementation(() => {});
  await simulation.runFor(100);
  expect(heard.mock.calls).toEqual([[7]]);
});

test("a firmware's structuredClone makes objects of its own classes", () => {
  expect(simulate(() => console.log(structuredClone([1]) instanceof Array)).logs).toEqual(["true"]);
});
