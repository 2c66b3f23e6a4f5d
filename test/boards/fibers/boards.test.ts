import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { bundle } from "../../../hosts/link/bundle.js";
import { runOnBoard } from "../../../hosts/run/emulator/index.js";
import { builtFile } from "../../../hosts/project/package-files.js";
import { describeEachBoard } from "../../support/each-board.js";

const file = join(import.meta.dirname, "firmware/layers.ts");
const entry = `
  import main from "firmware";
  import { runFirmware } from ${JSON.stringify(builtFile("ports/emulated/run-firmware"))};
  runFirmware(main, false);`;
const programs = new Map<boolean, ReturnType<typeof bundle>>();

describeEachBoard("a layered driver", (board) => {
  async function run(fibers: boolean, changeKernel = (code: string) => code) {
    if (!programs.has(fibers)) programs.set(fibers, bundle({ file, entry, fibers }));
    const { kernel, ...rest } = await programs.get(fibers)!;
    const logs: string[] = [];
    const program = { ...rest, kernel: { ...kernel, code: changeKernel(kernel.code) } };
    const { faults } = await runOnBoard({ board, program, onLog: (line) => logs.push(line) });
    return { logs, faults, code: rest.firmware.code };
  }

  test.each([true, false])(
    "runs with the default settings, and its error has each of its lines (fibers: %s)",
    async (fibers) => {
      const { logs, faults, code } = await run(fibers);
      expect(code.includes("function* mean")).toBe(!fibers);
      expect(logs).toEqual(['{"celsius":25.7}']);
      const lines = [...faults[0].matchAll(/layers\.ts:(\d+)/g)].map(([, line]) => Number(line));
      expect(lines).toEqual([10, 20, 26, 33, 42, 49]);
    },
  );

  test.each(["check_layout", "can_pause"])("never starts if the self-test finds %s wrong", async (name) => {
    const broken = (code: string) => code.replace(`native("xs_rtos_fiber_${name}")`, "() => false");
    const { logs, faults } = await run(true, broken);
    expect(logs).toEqual([]);
    expect(faults[0]).toMatch(/cannot switch fibers in this version of XS\. Build with --generators/);
  });
});
