import { beforeAll, describe } from "@jest/globals";
import { BOARD_NAMES, type BoardName, buildBoard, missingTools } from "../../hosts/run/emulator/index.js";

const FIRST_BUILD_MS = 600_000;

/** Describes `tests` for one host, as skipped if it is a board whose tools are missing. */
export function describeOn<Host extends BoardName | "node">(host: Host, title: string, tests: (host: Host) => void) {
  const missing = host === "node" ? "" : missingTools(host).join(" ");
  (missing ? describe.skip : describe)(`${title} on ${host}${missing && ` (needs ${missing})`}`, () => {
    if (host !== "node") beforeAll(() => buildBoard(host), FIRST_BUILD_MS);
    tests(host);
  });
}

export function describeEachBoard(title: string, tests: (board: BoardName) => void): void {
  for (const board of BOARD_NAMES) describeOn(board, title, tests);
}
