/** What users have stored. Each JSON file was recorded by the release that brought its version: never record one again. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import { explore, record, simulate } from "xs-rtos/simulator";
import { decodeToken } from "../../../hosts/inspect/explorer/token.js";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import inversion from "../../support/timeline/firmware/inversion.js";
import { folder, readTrace } from "../../support/timeline/traces.js";

const STORED = join(PACKAGE_ROOT, "test/fast/released");

type Recorded = { token: string; failure: string };
const withoutTimes = (text: string) => text.replace(/ at [\d.]+ ms/g, "");

describe.each([1, 2, 3])("tokens of version %d", (version) => {
  const tokens: Record<string, Recorded[]> = JSON.parse(readFileSync(join(STORED, `tokens-${version}.json`), "utf8"));

  test.each(Object.entries(tokens))("repeat their failures in %s, and so do the new ones", async (file, recorded) => {
    const { default: main, options } = await import(`../../../${file}`);
    for (const { token, failure } of recorded) {
      const scenario = () => simulate(main, options).runFor(decodeToken(token).duration);
      const replayed = await explore(scenario, { replay: token }).catch((error) => error);
      expect({ token, report: withoutTimes(String(replayed)) }).toEqual({
        token,
        report: expect.stringContaining(withoutTimes(failure)),
      });
      expect(replayed.token).toMatch(version === 3 ? /^v3\./ : /^v2\./);
      await expect(explore(scenario, { replay: replayed.token })).rejects.toThrow(/^The replay failed\.\n/);
    }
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
