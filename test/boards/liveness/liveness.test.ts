// Nothing may silence the kernel's timekeeping or the host, and the idle hook is never told more than is true.
import { beforeAll, describe, expect, test } from "@jest/globals";
import { describeEachBoard } from "../../support/each-board.js";
import { CLI, succeed } from "../../support/commands.js";

const TURN = 10;

function testOn(host: string) {
  let results: Record<string, Record<string, number>>;
  beforeAll(async () => {
    const words = [CLI, "run", "firmware.ts", "--devices", "devices.ts", "--on", host, "--for", "3000"];
    const { stdout } = await succeed(import.meta.dirname, process.execPath, words);
    results = Object.fromEntries(stdout.match(/^\[".*/gm)!.map((line) => JSON.parse(line)));
  }, 900_000);

  test.each(["serial beside a busy task", "serial beside busy handlers"])(
    "%s loses nothing at 115,200 baud",
    (name) => {
      expect(results[name].received).toBe(2048);
    },
  );

  test("in a storm, timers and watchdogs run within a turn, and drops are reported", () => {
    const { ticks, worstLateness, watchdog, firstWarning } = results.storm;
    expect(ticks).toBe(3 * 4);
    expect(worstLateness).toBeLessThan(TURN);
    expect(watchdog).toBeGreaterThanOrEqual(100);
    expect(watchdog).toBeLessThan(100 + 2 * TURN);
    expect(firstWarning).toBeGreaterThan(0);
    expect(firstWarning).toBeLessThan(100);
  });

  test.each(["periodic interrupt", "promise jobs", "Moddable timer"])(
    "an idle hook sleeps, but not past %s",
    (name) => {
      const { runs, worstLateness, slept } = results[name];
      expect(runs).toBe(5);
      // Sleeping past it would make it at least 80 ms late.
      expect(worstLateness).toBeLessThan(2 * TURN);
      expect(slept).toBeGreaterThan(80);
    },
  );
}

describe("on node", () => testOn("node"));
describeEachBoard("liveness", testOn);
