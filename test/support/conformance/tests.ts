/** The tests that every host shares, through the command. */
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { WARM } from "../commands.js";
import { folderWith } from "../folders.js";

const HERE = join(PACKAGE_ROOT, "test/support/conformance");
export const TRACES = readFileSync(join(HERE, "freertos-traces.jsonl"), "utf8").trim().split("\n");
export const folder = folderWith({});

/** As npm runs it for a user who is in `folder`. */
export function conformance(...args: string[]) {
  const options = { cwd: PACKAGE_ROOT, env: { ...process.env, INIT_CWD: folder }, encoding: "utf8" } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [...WARM, join(HERE, "main.js"), ...args], options);
  return { status, lines: stdout.split("\n").slice(0, -1), stderr };
}

export function runFile(content: string | Buffer, ...args: string[]) {
  writeFileSync(join(folder, "given.jsonl"), content);
  return conformance("given.jsonl", ...args);
}

export function scenario(name: string, steps: unknown[], expected: string[], rest = {}) {
  return JSON.stringify({ name, until: 9, tasks: [{ name: "A", priority: 1, steps }], expect: expected, ...rest });
}

function changed(change: (log: string[]) => string[]) {
  const trace = JSON.parse(TRACES[0]);
  return JSON.stringify({ ...trace, expect: change(trace.expect) });
}

export const PLAIN_MUTEX = { type: "mutex", recursive: false };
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

export function testsOn(host: string): void {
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
