import { readFileSync } from "node:fs";
import { expect, test } from "@jest/globals";
import * as kernel from "xs-rtos";

test("for a heap that is too small, the docs give the cost of each object and the setting to raise", () => {
  const page = readFileSync(new URL("../../../docs/performance.md", import.meta.url), "utf8");
  const rows = page.split("\n").filter((line) => /^\|.*\| [\d,]+\b/.test(line));
  const classes = Object.keys(kernel).filter((name) => /^[A-Z][a-z]/.test(name));
  expect(classes).toContain("Queue");
  expect(classes.filter((name) => !rows.some((row) => row.startsWith(`| \`${name}\``)))).toEqual([]);
  expect(page).toContain('"creation": { "static": BYTES }');
});
