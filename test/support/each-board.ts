import { beforeAll, describe, jest } from "@jest/globals";
import { BOARD_NAMES, type BoardName, buildBoard, missingTools } from "../../hosts/run/emulator/index.js";

const FIRST_BUILD_MS = 600_000;

/** Describes `tests` once for each board, as skipped where its tools are missing. */
export function describeEachBoard(title: string, tests: (board: BoardName) => void): void {
  jest.setTimeout(120_000);
  for (const board of BOARD_NAMES) {
    const missing = missingTools(board).join(" ");
    (missing ? describe.skip : describe)(`${title} on ${board}${missing && ` (needs ${missing})`}`, () => {
      beforeAll(() => buildBoard(board), FIRST_BUILD_MS);
      tests(board);
    });
  }
}
