/** Seeded random programs give the same trace on fibers as on generators, however and wherever they are ended. */
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { bundle } from "../../../hosts/link/bundle.js";
import { BOARD_NAMES, runOnBoard } from "../../../hosts/run/emulator/index.js";
import { builtFile } from "../../../hosts/project/package-files.js";
import { describeEachBoard } from "../../support/each-board.js";
import { folderWith } from "../../support/folders.js";
import { randomPrograms } from "./random-source.js";

const PROGRAMS = Number(process.env.FIBER_PROGRAMS ?? 12);
const helpers = join(import.meta.dirname, "random-helpers.ts");
const entry = `
  import programs from "firmware";
  import { playAll } from ${JSON.stringify(helpers)};
  import { collectGarbage, exit, writeData } from ${JSON.stringify(builtFile("ports/emulated/harness"))};
  playAll(programs, writeData, collectGarbage);
  exit(0);`;

describeEachBoard("random programs", (board) => {
  test("end alike on fibers and on generators, and run only their clean-up once ended", async () => {
    const first = BOARD_NAMES.indexOf(board) * PROGRAMS;
    const seeds = Array.from({ length: PROGRAMS }, (_, index) => first + index);
    const file = join(folderWith({ "programs.ts": randomPrograms(seeds, helpers) }), "programs.ts");

    async function tracesOn(fibers: boolean) {
      const program = await bundle({ file, entry, fibers, typeCheck: false });
      expect(/function\* ?p0/.test(program.firmware.code)).toBe(!fibers);
      const traces = new Map<string, string[]>();
      const onData = (bytes: Buffer) => void traces.set(...(JSON.parse(bytes.toString()) as [string, string[]]));
      const result = await runOnBoard({ board, program, heapBytes: 400_000, stackSlots: 2048, onData });
      expect(result).toMatchObject({ reason: "exit", faults: [] });
      return traces;
    }

    const traces = await tracesOn(true);
    expect(traces).toEqual(await tracesOn(false));

    let endedInCleanUp = 0;
    for (const [name, trace] of traces) {
      if (!trace.includes("ending")) continue;
      const after = trace.slice(trace.indexOf("ending"));
      const ids = (word: string) => trace.flatMap((line) => (line.startsWith(word) ? [line.split(" ")[1]] : [])).sort();
      expect({ name, revived: after.filter((line) => line.startsWith("work")), closed: ids("closed") }).toEqual({
        name,
        revived: [],
        closed: ids("opened"),
      });
      if (after.some((line) => line.startsWith("clean-up"))) endedInCleanUp++;
    }
    expect(endedInCleanUp).toBeGreaterThan(PROGRAMS);
  }, 600_000);
});
