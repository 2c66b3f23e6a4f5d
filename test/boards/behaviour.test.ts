/** Plays every scenario of the kernel on XS on both emulated boards, compiled and uncompiled. */
import { join } from "node:path";
import { describe } from "@jest/globals";
import { scenariosFor } from "../support/behaviour/all-scenarios.js";
import { describeEachBoard } from "../support/each-board.js";
import { playOnBoard, testEachReport } from "../support/reports.js";

const file = join(import.meta.dirname, "../support/behaviour/all-scenarios.ts");

describeEachBoard("the kernel's behaviour", (board) =>
  describe.each([
    ["on fibers", true, true],
    ["on generators", true, false],
    ["uncompiled", false, false],
  ])("%s", (_form, preemption, fibers) =>
    testEachReport(scenariosFor(preemption), () =>
      playOnBoard(board, { file, words: `${preemption},`, preemption, fibers }),
    ),
  ),
);
