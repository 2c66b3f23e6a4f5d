/** What a failing test shows of a secret. */
import { inspect } from "node:util";
import { expect, jest, test } from "@jest/globals";
import { log, Queue, spawn } from "xs-rtos";
import { explore, simulate } from "xs-rtos/simulator";
import { hideValues } from "../../../hosts/project/secrets.js";

/** A race report cuts each event at its first line's end, and well before this length. */
const token = `hunter${"2".repeat(300)}\nhunter`;
hideValues({ token });

const throws = () =>
  spawn({}, function* () {
    log("using", token);
    throw new Error(`refused ${token}`, { cause: new Error("inner", { cause: token }) });
  });
const waits = () =>
  spawn({ name: "waiter" }, function* () {
    yield* new Queue(1, { name: token }).receive();
  });

test.each([
  ["a fault and its causes", () => simulate(throws).runFor(1)],
  ["a race report", () => explore(() => simulate(throws).runFor(1), { runs: 1 })],
  ["the cause of a race report", () => explore(() => simulate(() => {}) && Promise.reject(new Error(token)))],
  ["a timeout of runUntil", () => simulate(waits).runUntil(() => false, 1)],
  [
    "a matcher",
    async () => {
      const simulation = simulate(waits);
      await simulation.runFor(1);
      expect(simulation.task("waiter")).toBeInState("ready");
    },
  ],
])("a secret is hidden in %s", async (_, fail) => {
  const shown = inspect(await fail().catch((error) => error));
  expect([shown, shown.includes("hunter")]).toEqual([expect.stringContaining("[secret token]"), false]);
});

test("a secret stays hidden from modules that are loaded afresh", async () => {
  jest.resetModules();
  expect((await import("../../../hosts/project/secrets.js")).hideSecrets(token)).toBe("[secret token]");
});
