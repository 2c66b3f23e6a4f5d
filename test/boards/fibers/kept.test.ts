import { expect, test } from "@jest/globals";
import { xsRtosIn } from "../../support/commands.js";
import { describeOn } from "../../support/each-board.js";
import { folderWith } from "../../support/folders.js";

const folder = folderWith({
  "main.ts": `
    import { delay, heapUsage, log, type Op, spawn } from "xs-rtos";

    const large = () => new Uint8Array(8000);
    function* make(): Op<Uint8Array> {
      return large();
    }
    const hold = (bytes: Uint8Array) => ({ bytes, *[Symbol.iterator]() {} });

    export default function main() {
      const before = heapUsage()!.free;
      spawn({}, function* () {
        yield* make();
        yield* delay(100);
        if ((yield* make()).length > 0) yield* delay(100);
        yield* hold(large());
        yield* delay(100);
        if ((yield* hold(large())) === undefined) yield* delay(100);
      });
      spawn({}, function* () {
        yield* delay(50);
        for (let step = 0; step < 4; step++, yield* delay(100)) log(before - heapUsage()!.free > 6000 ? "kept" : "freed");
      });
    }`,
});

describeOn("lx106", "a task that waits", (board) => {
  test("keeps neither what it last ran with yield*, nor the result", () => {
    const { stdout } = xsRtosIn(folder, "run", "main.ts", "--on", board, "--for", "1s");
    expect(stdout.trim().split("\n")).toEqual(Array(4).fill("freed"));
  });
});
