import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { bundle } from "../../../hosts/link/bundle.js";
import { type BoardName, runOnBoard } from "../../../hosts/run/emulator/index.js";
import { builtFile, PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { decodeEvent } from "../../../hosts/inspect/timeline/board-events.js";
import { describeEachBoard } from "../../support/each-board.js";

const from = (source: string) => JSON.stringify(builtFile(source));
const PLAIN = `
  import main from "firmware";
  import { start } from ${from("src/core/start")};
  import { nativePort } from ${from("ports/common/native-port")};
  Promise.resolve().then(() => start(nativePort, main));`;
const RECORDED = `
  import main from "firmware";
  import { runFirmware } from ${from("ports/emulated/run-firmware")};
  runFirmware(main, false);`;

const programs = new Map<string, ReturnType<typeof bundle>>();

async function pingPong(board: BoardName, entry: string) {
  const file = join(PACKAGE_ROOT, "test/support/timeline/firmware/ping-pong.ts");
  if (!programs.has(entry)) programs.set(entry, bundle({ file, entry, typeCheck: false }));
  let figures: any;
  const events: ReturnType<typeof decodeEvent>[] = [];
  const { faults } = await runOnBoard({
    board,
    program: await programs.get(entry)!,
    onLog: (line) => (figures = JSON.parse(line)),
    onData: (bytes) => events.push(decodeEvent(bytes)),
  });
  expect(faults).toEqual([]);
  return { figures, events };
}

describeEachBoard("recording", (board) => {
  // The board's clock counts instructions, so these figures are the same on every computer.
  test("hardly changes the firmware's timing or heap", async () => {
    const plain = (await pingPong(board, PLAIN)).figures;
    const { figures, events } = await pingPong(board, RECORDED);
    if (process.env.XS_RTOS_FIGURES) process.stderr.write(`${JSON.stringify({ board, plain, recorded: figures })}\n`);

    expect(events.filter(({ event }) => event[0] === "count")).toHaveLength(4000);
    expect(events.filter(({ time }, index) => time < events[index - 1]?.time)).toEqual([]);
    expect(Math.abs(figures.microsecondsPerSwitch / plain.microsecondsPerSwitch - 1)).toBeLessThan(0.05);
    expect(figures.heapBytes - plain.heapBytes).toBeLessThan(512);
    expect(Math.abs(figures.collections - plain.collections)).toBeLessThanOrEqual(Math.ceil(plain.collections / 10));
  });
});
