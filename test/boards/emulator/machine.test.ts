import { expect, test } from "@jest/globals";
import { chooseMachine } from "../../../hosts/run/emulator/machine.js";
import { FIXED, UNBOUNDED } from "../../../hosts/project/targets/creation.js";
import { describeTarget } from "../../../hosts/project/targets/index.js";
import { runBare } from "./bare-kernel.js";
import { describeEachBoard } from "../../support/each-board.js";

test.each([
  ["lx106", "esp8266", 32_768],
  ["rv32", "esp32/esp32c3", 94_208],
] as const)("%s has the machine of %s by default", (board, name, heapBytes) => {
  expect(chooseMachine({ board })).toEqual({
    ...chooseMachine({ board, target: describeTarget(name).creation }),
    heapBytes,
  });
});

test("the manifest overrides the target, part by part, and the flags override both", () => {
  const manifest = { static: "50000", stack: 600, chunk: { initial: 9000 }, keys: { initial: 1 } };
  const parts = { initialChunkBytes: 9000, chunkIncrement: 512, initialSlots: 512, slotIncrement: 64 };
  expect(chooseMachine({ board: "lx106", manifest })).toEqual({ ...parts, heapBytes: 50_000, stackSlots: 600 });
  expect(chooseMachine({ board: "lx106", manifest, heap: 40_000, stack: 99 })).toEqual({
    ...parts,
    heapBytes: 40_000,
    stackSlots: 99,
  });
});

test.each([
  [{ static: -1 }, "creation.static must be a whole number, not -1"],
  [{ heap: { initial: null } }, "creation.heap.initial must be a whole number, not null"],
  [{ chunk: 4096 }, "creation.chunk must be an object, not 4096"],
])("the manifest's %j is refused", (manifest, message) => {
  expect(() => chooseMachine({ board: "rv32", manifest })).toThrow(message);
});

describeEachBoard("a machine", (board) => {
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
