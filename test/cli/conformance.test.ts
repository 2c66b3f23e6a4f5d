import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import { conformance, folder, PLAIN_MUTEX, runFile, scenario, testsOn, TRACES } from "../support/conformance/tests.js";

describe("conformance in Node", () => testsOn("node"));

describe("a file of scenarios", () => {
  test("may be UTF-16, with a byte-order mark, CRLF and blank lines", () => {
    const file = Buffer.from(`\ufeff${TRACES[0]}\r\n\r\n${TRACES[1]}\r\n`, "utf16le");
    expect(runFile(file)).toMatchObject({ status: 0, lines: ["2 passed, 0 failed"] });
  });

  test("gets an error for each bad line", () => {
    const bad: [string, string][] = [
      ["{ oops", "this is not JSON"],
      ["[]", "the scenario is [], and must be an object"],
      ['{"tasks":[],"expect":[]}', '"until" of the scenario is missing'],
      [scenario("", [["sleep", 1]], []), 'the task step "sleep" is unknown. Use one of: send,'],
      [scenario("", [["delay", -1]], []), 'argument 1 of "delay" is -1, and must be a number of ms'],
      [scenario("", [["yield", 1]], []), "too many arguments"],
      [scenario("", [["lock", "m", 0, [["give", "m"]]]], [], { objects: { m: PLAIN_MUTEX } }), "of type semaphore"],
      [scenario("", [["resume", "B"]], []), "one of the scenario's tasks"],
      [scenario("", [], [], { objects: { x: { type: "pipe" } } }), 'the object type "pipe" is unknown'],
      [scenario("", [], [], { interrupts: [{ at: 1, steps: [["delay", 1]] }] }), 'the handler step "delay" is unknown'],
    ];
    const { status, lines } = runFile(bad.map(([line]) => line).join("\n"));
    bad.forEach(([, message], index) => {
      expect(lines[index]).toContain(`given.jsonl:${index + 1}: error: `);
      expect(lines[index]).toContain(message);
    });
    expect([status, lines.at(-1)]).toEqual([1, "0 passed, 10 failed"]);
  });

  test("is refused if it is empty or missing, as is an unknown host", () => {
    expect(runFile("\n")).toMatchObject({ status: 1, stderr: expect.stringContaining("given.jsonl is empty") });
    expect(conformance("none.jsonl")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(join(folder, "none.jsonl")),
    });
    expect(conformance("--on", "esp")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("node, lx106, rv32"),
    });
  });
});
