import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../hosts/project/package-files.js";
import { describeEachBoard } from "../support/each-board.js";
import { folderWith } from "../support/folders.js";

const HERE = join(PACKAGE_ROOT, "test/support/conformance");
const TRACES = readFileSync(join(HERE, "freertos-traces.jsonl"), "utf8").trim().split("\n");
const folder = folderWith({});

/** As npm runs it for a user who is in `folder`. */
function conformance(...args: string[]) {
  const options = { cwd: PACKAGE_ROOT, env: { ...process.env, INIT_CWD: folder }, encoding: "utf8" } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [join(HERE, "main.js"), ...args], options);
  return { status, lines: stdout.split("\n").slice(0, -1), stderr };
}

function runFile(content: string | Buffer, ...args: string[]) {
  writeFileSync(join(folder, "given.jsonl"), content);
  return conformance("given.jsonl", ...args);
}

function scenario(name: string, steps: unknown[], expected: string[], rest = {}) {
  return JSON.stringify({ name, until: 9, tasks: [{ name: "A", priority: 1, steps }], expect: expected, ...rest });
}

function changed(change: (log: string[]) => string[]) {
  const trace = JSON.parse(TRACES[0]);
  return JSON.stringify({ ...trace, expect: change(trace.expect) });
}

const PLAIN_MUTEX = { type: "mutex", recursive: false };
const crosswise = (name: string, first: string, second: string) => ({
  name,
  priority: 1,
  steps: [
    [
      "lock",
      first,
      null,
      [
        ["delay", 1],
        ["lock", second, null, []],
      ],
    ],
  ],
});

/** Rules of the format that FreeRTOS's traces happen not to use. The logs are worked out from those rules. */
const BY_THE_RULES = [
  scenario("the end", [["work", 9], ["priority"], ["work", 1e9]], ["9 A work", "9 A priority 1"]),
  scenario("deletes itself", [["delay", 0], ["delete", "A"], ["priority"]], ["0 A delay"]),
  scenario("a mutex cycle", [], ["0 A lock ok", "0 B lock ok", "1 A delay", "1 B delay"], {
    objects: { m: PLAIN_MUTEX, n: PLAIN_MUTEX },
    tasks: [crosswise("A", "m", "n"), crosswise("B", "n", "m")],
  }),
  scenario(
    "handlers",
    [["waitBits", "é🙂", 1, "any", "keep", null]],
    [
      ...["0 isr send ok", "0 isr sendFront ok", "0 isr peek 0", "0 isr startTimer"],
      ...Array(40).fill("2 isr count 2"),
      ...["2 isr setBits", "2 é🙂t fire", "2 A waitBits 3"],
    ],
    {
      objects: {
        q: { type: "queue", length: 2 },
        "é🙂": { type: "events" },
        "é🙂t": { type: "timer", period: 2, repeat: false },
      },
      interrupts: [
        ...Array(40).fill({ at: 2, steps: [["count", "q"]] }),
        { at: 2, steps: [["setBits", "é🙂", 3]] },
        {
          at: 0,
          steps: [
            ["send", "q", 7],
            ["sendFront", "q", 0],
            ["peek", "q"],
            ["startTimer", "é🙂t"],
          ],
        },
        { at: 10, steps: [["count", "q"]] },
      ],
    },
  ),
];

function testsOn(host: string): void {
  test("all 200 of FreeRTOS's traces match", () => {
    expect(conformance("--on", host)).toMatchObject({ status: 0, lines: ["200 passed, 0 failed"] });
  });

  test("a wrong, short or long trace and a crashing scenario each fail alone, with the first difference", () => {
    const file = [
      changed((log) => log.with(3, "0 A receive 4").with(5, "wrong too")),
      changed((log) => log.slice(0, -1)),
      changed((log) => [...log, "24 A work"]),
      scenario("relock", [["lock", "m", 0, [["lock", "m", 0, []]]]], ["0 A lock ok"], { objects: { m: PLAIN_MUTEX } }),
      TRACES[1],
      ...BY_THE_RULES,
    ];
    const { status, lines } = runFile(file.join("\n"), "--on", host);
    expect(lines).toEqual([
      'given.jsonl:1: queue-0: log line 4: expected "0 A receive 4", got "0 A receive 3"',
      'given.jsonl:2: queue-0: log line 16: expected the end of the log, got "23 A work"',
      'given.jsonl:3: queue-0: log line 17: expected "24 A work", got the end of the log',
      expect.stringMatching(/^given.jsonl:4: relock: task "A" failed: .*already holds mutex "m"/),
      "5 passed, 4 failed",
    ]);
    expect(status).toBe(1);
  });
}

describe("conformance in Node", () => testsOn("node"));

describeEachBoard("conformance", (board) => {
  testsOn(board);

  test("a scenario that stops the board fails alone", () => {
    const queues = Array.from({ length: 40 }, (_, index) => [`q${index}`, { type: "queue", length: 65_535 }]);
    const file = [TRACES[0], scenario("huge", [], [], { objects: Object.fromEntries(queues) }), TRACES[1]];
    expect(runFile(file.join("\n"), "--on", board).lines).toEqual([
      expect.stringMatching(/^given.jsonl:2: huge: The firmware ran out of/),
      "2 passed, 1 failed",
    ]);
  });
});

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
