/** What a user of the preset sees. */
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, jest, test } from "@jest/globals";
import Timer from "timer";
import { delay, log, preemptible, spawn } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { succeed } from "../../support/commands.js";
import { folderWith, readJson, writeFiles } from "../../support/folders.js";
import room from "./fixtures/room.js";
import station from "./fixtures/station.js";

async function inside<T>(action: () => T): Promise<T> {
  let result: T;
  await simulate(() =>
    spawn({}, function* () {
      result = yield* preemptible(action);
    }),
  ).runFor(100);
  return result!;
}

test("a driver and packages are preempted", async () => {
  const simulation = simulate(station, { devices: room });
  await simulation.runFor(1000);
  expect(simulation.logs).toEqual(
    ["open true", "humidity 42", "checksum 46789700", "bin 3"].map((each) => `${each} was preempted`),
  );
});

test("a mock and a spy see their calls, and give their results", async () => {
  const sensor = { read: (channel: number) => Number(String(channel)) };
  const read = jest.spyOn(sensor, "read");
  const mock = jest.fn(() => 7);
  expect(await inside(() => sensor.read(1) + mock())).toBe(8);
  expect(read.mock).toMatchObject({ calls: [[1]], contexts: [sensor], results: [{ value: 1 }] });
  expect(mock).toHaveBeenCalledTimes(1);
});

test("a spy on Timer.delay sees its calls", async () => {
  const spy = jest.spyOn(Timer, "delay");
  await inside(() => Timer.delay(5));
  expect(spy.mock.calls).toEqual([[5]]);
  spy.mockRestore();
});

// The boards' engine gives functions no names, and deletes nothing through an optional chain.
test("functions keep their names and lengths", () => {
  const arrow = (a: number, b: number) => String(a + b);
  const object = {
    key: function () {
      log();
    },
    method() {
      log();
    },
  };
  expect([arrow.name, arrow.length, object.key.name, object.method.name]).toEqual(["arrow", 2, "key", "method"]);
});

test("delete works through an optional call", async () => {
  const box: { size?: number; self?(): typeof box } = { size: 1, self: () => box };
  expect(await inside(() => delete box.self?.().size)).toBe(true);
  expect(box).not.toHaveProperty("size");
});

test("a call of what is no function names it", async () => {
  await expect(inside(() => (delay as any).missing())).rejects.toThrow("delay.missing is not a function");
});

describe.each([
  ["CommonJS", [], "babel"],
  ["ESM", ["--experimental-vm-modules"], "v8"],
])("in jest's %s mode", (_mode, nodeFlags, provider) => {
  const main = (call: string, names: string) => `
    import count from "counter";
    import { ${names}, delay, log, spawn } from "xs-rtos";
    import { twice } from "./twice.js";
    export default function main() {
      spawn({}, function* () { log("counted", ${call}); });
      spawn({ priority: 2 }, function* () { yield* delay(1); log("urgent"); });
    }`;
  const suite = (logs: string[]) => `
    import { expect, test } from "@jest/globals";
    import { simulate } from "xs-rtos/simulator";
    import main from "./main.js";
    test("the order", async () => {
      const simulation = simulate(main);
      await simulation.runFor(100);
      expect(simulation.logs).toEqual(${JSON.stringify(logs)});
    });`;
  const twice = `export function twice(action) {
    let total = 0;
    for (let i = 0; i < 2; i++) total += action();
    if (total < 0) {
      total = action();
    }
    return total;
  }`;

  test("the first use reaches files that are already in the cache, and coverage is the user's own", async () => {
    const project = folderWith({
      "package.json": {
        type: "module",
        jest: { preset: "xs-rtos", cacheDirectory: ".cache", coverageProvider: provider },
      },
      "node_modules/counter/package.json": { name: "counter" },
      "node_modules/counter/index.js": "module.exports = function () { for (var i = 0; i < 500; i++); return i; };",
      "twice.js": twice,
      "main.js": main("twice(count)", "now"),
      "main.test.js": suite(["counted 1000", "urgent"]),
    });
    symlinkSync(PACKAGE_ROOT, join(project, "node_modules/xs-rtos"), "junction");
    const command = [
      ...nodeFlags,
      join(PACKAGE_ROOT, "node_modules/jest/bin/jest.js"),
      "--coverage",
      "--coverageReporters=json",
    ];
    await succeed(project, process.execPath, command);

    writeFiles(project, {
      "main.js": main("yield* preemptible(() => twice(count))", "preemptible"),
      "main.test.js": suite(["urgent", "counted 1000"]),
    });
    await succeed(project, process.execPath, command);
    const { s: counts, statementMap } = readJson(project, "coverage/coverage-final.json")[join(project, "twice.js")];
    const missed = Object.keys(counts).filter((key) => counts[key] === 0);
    expect(missed.map((key) => statementMap[key].start.line)).toEqual(provider === "v8" ? [5, 6] : [5]);
  }, 600_000);
});
