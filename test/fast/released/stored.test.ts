/** What users stored with 0.1.0. That release recorded the two JSON files: never record them again, add a version. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import { explore, record, simulate } from "xs-rtos/simulator";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import inversion from "../../support/timeline/firmware/inversion.js";
import { folder, readTrace } from "../../support/timeline/traces.js";

const STORED = join(PACKAGE_ROOT, "test/fast/released");

/** `stalls` is when each of the token's stalls came, in ms. A step that is added or lost before one moves it. */
type Recorded = { token: string; failure: string; stalls: number[] };
const tokens: Record<string, Recorded[]> = JSON.parse(readFileSync(join(STORED, "tokens-1.json"), "utf8"));

describe.each(Object.entries(tokens))("a version 1 token of %s", (file, recorded) => {
  test.each(recorded)("repeats its failure, step for step: %#", async ({ token, failure, stalls }) => {
    const { default: main } = await import(`../../../${file}`);
    const report = await explore(() => simulate(main).runFor(1100), { replay: token }).then(
      () => "The replay passed.",
      (error) => error.message,
    );
    expect(report).toContain(failure);
    expect([...report.matchAll(/at ([\d.]+) ms, a stall/g)].map(([, time]) => Number(time))).toEqual(stalls);
  });
});

test("a version 1 trace opens whole, and means what today's trace of its firmware does", async () => {
  const stored = readTrace(join(STORED, "trace-1.json"));
  expect(stored.otherData).toMatchObject({ format: "xs-rtos", version: 1, startMs: 0, endMs: 50.04, droppedEvents: 0 });

  const simulation = simulate(inversion);
  const recording = record(simulation);
  await simulation.runFor(stored.otherData.endMs);
  recording.save(join(folder, "today.json"));
  // That release drew a task as waiting until a handler woke it, though it was ready from the interrupt on.
  const high = stored.tracks["Tasks/high"];
  const woken = high.findIndex(([, , end]) => end === 21.37);
  high.splice(woken, 1, [high[woken][0], high[woken][1], 20.06], ["ready", 20.06, 21.37]);
  expect(readTrace(join(folder, "today.json")).tracks).toEqual(stored.tracks);
});
