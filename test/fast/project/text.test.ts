import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { formatDuration, parseDuration } from "../../../hosts/project/durations.js";
import { formatTable } from "../../../hosts/project/text.js";
import { describeProgress } from "../../../hosts/tools/cli/progress.js";

const DAY = 86_400_000;

test.each([
  ["250", 250],
  ["1e3", 1000],
  ["250ms", 250],
  ["500us", 0.5],
  ["10s", 10_000],
  [".5 s", 500],
  ["5min", 300_000],
  ["5m", 300_000],
  ["2 hours", 7_200_000],
  ["1.1h", 3_960_000],
  ["30d", 30 * DAY],
  ["1h30min", 5_400_000],
])("%s is %d ms", (text, ms) => expect(parseDuration(text)).toBe(ms));

test.each([
  "",
  " ",
  "s",
  "5x",
  "5M",
  "1h 5x",
  "soon 5s",
  "1,5s",
  "1.2.3s",
  "1h30",
  "1s1h",
  "1s1s",
  "-5s",
  "10s!",
  "1:30",
])("%j is not a time", (text) => expect(parseDuration(text)).toBeNaN());

test("a time is written in the units that it needs, and reads back", () => {
  const written = [0, 50.25, 2500, 59_999.6, 5_400_000, DAY + 1].map(formatDuration);
  expect(written).toEqual(["0 ms", "50.25 ms", "2.5 s", "1 min", "1 h 30 min", "1 d 0.001 s"]);
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 2 ** 42 }), (ms) => parseDuration(formatDuration(ms)) === ms),
    { seed: 1 },
  );
});

test("progress gives the share and the real time left, where there is a limit", () => {
  expect(describeProgress(12 * DAY + 5000, 48 * DAY, 6100)).toBe("Ran 12 d 5 s of 48 d (25%), about 18 s to go…");
  expect(describeProgress(0, DAY, 6000)).toBe("Ran 0 ms of 1 d (0%)…");
  expect(describeProgress(5_432_100, undefined, 6100)).toBe("Ran 1 h 30 min in 6 s…");
});

test("a table's columns line up on a terminal, where some letters are two wide", () => {
  const rows = [
    ["task", "runs", "note"],
    ["温度", "7"],
    ["a longer one", "12345", "late"],
  ];
  expect(formatTable(rows).split("\n")).toEqual([
    "task           runs  note",
    "温度              7",
    "a longer one  12345  late",
  ]);
});
