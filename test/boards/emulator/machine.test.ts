import { expect, test } from "@jest/globals";
import { chooseMachine } from "../../../hosts/run/emulator/machine.js";
import { FIXED, UNBOUNDED } from "../../../hosts/project/targets/creation.js";
import { runBare } from "./bare-kernel.js";
import { describeOn } from "../../support/each-board.js";

describeOn("rv32", "a machine", (board) => {
  /** The KB of buffers that fit. */
  async function room(choice) {
    const code = `for (const kept = []; ; log(kept.length * 4)) kept.push(new ArrayBuffer(4096));`;
    const { numbers, reason } = await runBare(board, code, chooseMachine({ board, ...choice }));
    expect(reason).toBe("heap");
    return numbers.at(-1)!;
  }

  test("with fixed parts cannot lend one to the other, unless --heap is given", async () => {
    expect(await room({ target: FIXED })).toBe(76);
    expect(await room({ target: FIXED, heap: 120 * 1024 })).toBeGreaterThan(96);
  });

  test("without a static size grows past its first chunk", async () => {
    expect(await room({ target: UNBOUNDED })).toBeGreaterThan(200);
  });
});
