/** A user's test file, beside the files of runners.ts, for either runner. All of it passes. */
import { expect, jest, test } from "@jest/globals";
import { configure, log } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { Gauge } from "gauge";
import { count, hostEntry } from "./helper.js";
import * as barrel from "./barrel.js";
import lacks from "./lacks.js";
import misuses from "./misuses.js";
import mocked from "./mocked.js";
import needsNode from "./needs-node.js";
import sparesNode from "./spares-node.js";
import polls from "./polls.js";
import retries from "./retries.js";
import spied from "./spied.js";
import usesDisk from "./uses-disk.js";

jest.mock("./sensor.js", () => jest.requireActual("./fake-sensor.js"));
jest.mock("siren");
jest.mock("radio", () => jest.requireActual("./fake-radio.js"));

async function threeBoots(main, options) {
  const simulation = simulate(main, options);
  simulation.reset(10);
  simulation.reset(20);
  await simulation.runFor(30);
  return simulation.logs;
}

test("a mock of a file or a package keeps its state, also when it comes from a file of its own", async () => {
  expect(await threeBoots(mocked)).toEqual(["1 1 undefined 1", "2 2 undefined 1", "3 3 undefined 1"]);
});

test("a test and its firmware share a package, and a spy on it outlasts a boot", async () => {
  jest.spyOn(Gauge.prototype, "read").mockReturnValue("spied");
  expect(await threeBoots(spied)).toEqual(["spied 1", "spied 1", "spied 1"]);
});

test("a package that only tests use is Node's", () => expect([hostEntry, count]).toEqual(["main", 1]));

test("what a module exports from another stays live", () => {
  barrel.bump();
  expect(barrel.total).toBe(1);
});

test.each([
  [misuses, /misuses\.js:2:\d+: error: A board has no Buffer/],
  [needsNode, /needs-node\.js:1: error: "node:os" is a module of Node's/],
  [usesDisk, /disk.index\.js:1: error: "node:fs" is a module of Node's/],
])("with a target, what a board would refuse is refused (%#)", (main, message) => {
  expect(simulate(main).logs).toEqual(["ran"]);
  expect(() => simulate(main, { target: "esp32" })).toThrow(message);
});

test("a package may need Node for what the firmware does not import", () => {
  expect(simulate(sparesNode, { target: "esp32" }).logs).toEqual(["ran"]);
});

test("a package's syntax error fails only what imports it", async () => {
  await expect(import("./torn.js")).rejects.toThrow(/torn.index\.js:1: error/);
});

test.each([
  ["a package", polls],
  ["a CommonJS file", retries],
])("with a target, the watchdog ends a loop in %s", (_name, main) =>
  expect(simulate(main, { target: "esp32" }).runFor(1)).rejects.toThrow("watchdog"),
);

test("with a target, a package meets a board's globals", async () => {
  expect(simulate(lacks).logs).toEqual(["function", "2"]);
  const simulation = simulate(lacks, { target: "esp32" });
  await expect(simulation.runFor(1)).rejects.toThrow("A board has no Buffer");
  expect(simulation.logs).toEqual(["undefined"]);
});

test("a lost rejection goes to the fault hook", async () => {
  const simulation = simulate(() => {
    configure({ onFault: (error) => log(error) });
    void Promise.reject(new Error("lost"));
  });
  await simulation.runFor(2000);
  expect(simulation.logs).toEqual(["Error: lost"]);
});
