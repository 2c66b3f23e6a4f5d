/** On a chip, a closure of a preloaded module has its bytecode in the heap. Here only `eval` makes such a function. */
import { expect, test } from "@jest/globals";
import { bundle } from "../../../hosts/link/bundle.js";
import { runOnBoard } from "../../../hosts/run/emulator/index.js";
import { builtFile } from "../../../hosts/project/package-files.js";
import { describeEachBoard } from "../../support/each-board.js";

const entry = `
  import { $enter, $pause } from ${JSON.stringify(builtFile("ports/common/fibers"))};
  import { collectGarbage, exit, writeData } from ${JSON.stringify(builtFile("ports/emulated/harness"))};
  const gaps = [];
  const make = (body) => (gaps.push(new ArrayBuffer(400)), new Function("$enter", "$pause", "next", body));
  const inner = make("try { return $pause() + $pause(); } finally { next('inner'); }");
  const middle = make("try { return 0 + next(); } catch (error) { return error + $pause(); }");
  const outer = make("const fiber = $enter(); if (fiber) return fiber; return next() + ' outer';");
  const fiber = outer($enter, $pause, () => "" + middle($enter, $pause, () => 0 + inner($enter, $pause, writeData)));
  for (const resume of [() => fiber.next(), () => fiber.next(1), () => fiber.throw("a"), () => fiber.next("b")]) {
    gaps.shift();
    collectGarbage();
    gaps.push(new Uint8Array(400).fill(255));
    const step = resume();
    if (step.done) writeData(step.value);
  }
  exit(0);`;

describeEachBoard("a fiber", (board) => {
  test("goes on where it was after the collector has moved its bytecode", async () => {
    const program = await bundle({ file: builtFile("src/index"), entry });
    const data: string[] = [];
    const result = await runOnBoard({ board, program, heapBytes: 200_000, onData: (bytes) => data.push(`${bytes}`) });
    expect({ faults: result.faults, data }).toEqual({ faults: [], data: ["inner", "ab outer"] });
  });
});
