import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { describeProgress } from "../../../hosts/tools/cli/progress.js";
import { formatDuration, parseDuration } from "../../../hosts/project/durations.js";
import { missingTools } from "../../../hosts/run/emulator/index.js";
import { CLI, cli } from "../../support/commands.js";
import { folderWith } from "../../support/folders.js";
import { startNode } from "../../support/running.js";

const SLOW = 900_000;
const DAY = 86_400_000;

const folder = folderWith({
  "hourly.js": `import { delay, log, spawn } from "xs-rtos";
    export default () => spawn({}, function* () { for (let hour = 0; ; hour++) { log(hour); yield* delay(3_600_000); } });`,
  "endless.js": `import { delay, log, spawn } from "xs-rtos";
    export default () => spawn({}, function* () { for (let i = 1; ; i++) { yield* delay(1); if (i % 500 === 0) log("tick"); } });`,
  "terminal.cjs": "process.stderr.isTTY = true;",
  // With a real timer under way, the simulator's idle time passes in real time.
  "real-time.js": "export default () => { setTimeout(() => {}, 1e6); };",
});

test.each([
  ["250", 250],
  ["1e3", 1000],
  ["250ms", 250],
  ["500us", 0.5],
  ["10s", 10_000],
  [".5 s", 500],
  ["5min", 300_000],
  ["1.1h", 3_960_000],
  ["30d", 30 * DAY],
  ["1h30min", 5_400_000],
])("%s is %d ms", (text, ms) => expect(parseDuration(text)).toBe(ms));

test.each(["", " ", "s", "5m", "5S", "1,5s", "1.2.3s", "1h30", "1s1h", "1s1s", "-5s", "10s!", "1:30"])(
  "%j is not a time",
  (text) => expect(parseDuration(text)).toBeNaN(),
);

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

test(
  "run and explore take units, and give them back",
  async () => {
    const ran = await cli(folder, ["run", "hourly.js", "--for", "2.5h", "--target", "esp32", "--battery", "1"]);
    expect(ran).toEqual({ status: 0, stdout: "0\n1\n2\n", stderr: expect.stringContaining("\n2 h 30 min on node\n") });
    expect(ran.stderr).toMatch(/^(idle|light sleep) +2 h (29|30) min /m);
    const bounds = ["--max-stall", "0.01s", "--max-jitter", "500us"];
    const explored = await cli(folder, ["explore", "hourly.js", "--for", "1d", "--runs", "1", ...bounds]);
    expect(explored).toMatchObject({ status: 0, stderr: expect.stringContaining("for up to 1 d each") });
    const refused = await cli(folder, ["explore", "hourly.js", "--max-stall", "2min"]);
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining("Give a time from 0 to 1 min.") });
  },
  SLOW,
);

for (const host of ["node", "lx106"] as const) {
  (host !== "node" && missingTools(host).length > 0 ? test.skip : test)(
    `on ${host}, a terminal shows progress in one line, which is erased at the end`,
    async () => {
      const words = ["-r", "./terminal.cjs", CLI, "run", "endless.js", "--for", "300d", "--on", host];
      const command = startNode(folder, words, { ...process.env, TERM: "xterm" });
      await command.until(/Ran [1-9].* of 300 d \(0%\)/);
      const { stdout, stderr } = await command.stop("SIGINT");
      expect(stdout).toMatch(/^(tick\n)*$/);
      expect(stderr).toContain("…\r\x1b[K\n");
      expect(stderr).not.toContain("…\n");
    },
    SLOW,
  );
}

test(
  "a pipe gets progress as plain lines",
  async () => {
    const command = startNode(folder, [CLI, "run", "endless.js", "--for", "1h", "--devices", "real-time.js"]);
    await command.until(/^Ran .* of 1 h \(\d+%\), about .* to go…\n/m);
    const { stdout, stderr } = await command.stop("SIGINT");
    expect(stdout).toMatch(/^(tick\n)+$/);
    expect(stderr).not.toContain("\r");
  },
  SLOW,
);
