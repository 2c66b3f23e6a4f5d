import { describe, expect, test } from "@jest/globals";
import { BOARD_NAMES, missingTools } from "../../../hosts/run/emulator/index.js";
import { xsRtosIn } from "../../support/commands.js";
import { folderWith } from "../../support/folders.js";

const FIRST_BUILD_MS = 900_000;

const folder = folderWith({
  // As Windows PowerShell saves it.
  "sub folder/ends.ts": Buffer.from(
    [
      '\ufeffimport { delay, log, spawn, spend } from "xs-rtos";',
      'import { unit } from "./unit.js";',
      "export default function main(): void {",
      '  spawn({ name: "slow" }, function* () { spend(80); yield* delay(1); log(21, unit, { ok: true }); });',
      "}",
    ].join("\r\n"),
    "utf16le",
  ),
  "sub folder/unit.ts": '\ufeffexport const unit: string = "°C";\r\n',
  "busy.js": `
    import { log, now, Period, spawn } from "xs-rtos";
    export default function main() {
      const spins = [0, 0];
      for (const index of [0, 1]) spawn({}, function* () { for (;;) spins[index]++; });
      spawn({ priority: 2 }, function* () {
        const period = new Period(10, { start: 10 * Math.ceil(now() / 10) + 10 });
        let worst = 0;
        for (let i = 0; i < 40; i++) {
          yield* period.wait();
          worst = Math.max(worst, now() % 10);
        }
        log(period.missed, worst, spins[0] / spins[1]);
      });
    }`,
  "fault.ts": `import { delay, log, spawn } from "xs-rtos";
    import { check } from "./check.js";
    export default function main() {
      spawn({ name: "sample" }, function* () {
        log("before");
        for (;;) check(yield* delay(1));
      });
    }`,
  "check.ts": `type Reading = number | undefined;

    export function check(reading: Reading) {
      if (!reading) throw new RangeError("no reading");
    }`,
  "rejections.js": `
    import { delay, heapUsage, log, spawn, waitFor } from "xs-rtos";
    async function refuse(reason) { throw new Error(reason); }
    export default function main() {
      spawn({}, function* () {
        const reply = refuse("caught later");
        heapUsage();
        yield* delay(5000);
        try { yield* waitFor(reply); } catch (error) { log(error.message); }
        refuse("never caught");
        yield* delay(1);
      });
    }`,
  "forgot.ts":
    'import { delay, spawn } from "xs-rtos";\nexport default () => spawn({}, function* () {\n  delay(1);\n});',
  "mistyped.ts": 'import { log } from "xs-rtos";\nconst count: number = "many";\nexport default () => log(count);',
  "no-main.ts": "export const main = () => {};",
  "lazy.ts": `import { log } from "xs-rtos";
    export default async () => log((await import("./sub folder/unit.js")).unit);`,
  "notes.txt": "",
});

const run = (...words: string[]) => xsRtosIn(folder, "run", ...words);

for (const host of ["node", ...BOARD_NAMES] as const) {
  const missing = host === "node" ? "" : missingTools(host).join(" ");
  const testOnHost = (name: string, body: () => void) => (missing ? test.skip : test)(name, body, FIRST_BUILD_MS);

  describe(`on ${host}${missing && ` (needs ${missing})`}`, () => {
    testOnHost("a UTF-16 firmware from anywhere runs to its end, with only its log on standard output", () => {
      expect(run("sub folder/ends.ts", "--on", host)).toEqual({
        status: 0,
        stdout: '21 °C {"ok":true}\n',
        stderr: expect.stringContaining('task "slow" ran for'),
      });
    });

    testOnHost("a periodic task keeps its period, two busy ones share the CPU, and --for ends the run", () => {
      const { status, stdout } = run("busy.js", "--on", host, "--for", "500");
      const [missed, worstLateness, share] = stdout.split(" ").map(Number);
      expect([status, missed]).toEqual([0, 0]);
      expect(worstLateness).toBeLessThan(5);
      expect(share).toBeCloseTo(1, 0);
    });

    testOnHost("a rejection fails the run only if it can never be caught", () => {
      const { status, stdout, stderr } = run("rejections.js", "--on", host);
      expect([status, stdout]).toEqual([1, "caught later\n"]);
      expect(stderr).toMatch(/promise.*never caught/);
      expect(stderr).not.toMatch(/caught later|warning/i);
    });

    testOnHost("a fault fails the run, with the user's files and lines", () => {
      const { status, stdout, stderr } = run("fault.ts", "--on", host);
      expect([status, stdout]).toEqual([1, "before\n"]);
      expect(stderr).toMatch(/task "sample".*no reading[^]*check\.ts:4\b[^]*fault\.ts:6\b/);
    });
  });
}

test.each([
  ["a forgotten yield*", ["forgot.ts"], /forgot\.ts:3:3: error: delay\(\) does nothing without yield\*/],
  ["a type error", ["mistyped.ts"], /mistyped\.ts:2:7: error TS2322/],
  ["a file with no main", ["no-main.ts"], /no-main\.ts.*export default function main/],
  ["a missing file", ["absent.ts"], /absent\.ts is not there/],
  ["a folder", ["sub folder"], /sub folder is not a file/],
  ["another kind of file", ["notes.txt"], /give a \.ts or \.js file/],
  ["a mistyped host", ["busy.js", "--on", "esp"], /node, lx106, rv32/],
  ["an unknown unit", ["busy.js", "--for", "5m"], /--for.*Give a time such as 250ms, 10s, 5min/],
  ["a negative time", ["busy.js", "--for=-1"], /--for.*Give a time from 0/],
  ["a mistyped flag", ["busy.js", "--fro", "5"], /--fro[^]*--for/],
  ["a heap size for the simulator", ["busy.js", "--heap", "9000"], /Add --on lx106/],
])("%s is refused with a message and no stack", (_name, words, message) => {
  const { status, stdout, stderr } = run(...words);
  expect([status, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^ +at /m);
});

test("--no-type-check runs despite a type error", () => {
  expect(run("mistyped.ts", "--no-type-check")).toMatchObject({ status: 0, stdout: "many\n" });
});

test("a file that is imported on demand is part of the firmware", () => {
  expect(run("lazy.ts")).toMatchObject({ status: 0, stdout: "°C\n" });
});
