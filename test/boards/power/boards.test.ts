// Sleep, resets and energy on the emulated boards, beside the simulator.
import { expect, test } from "@jest/globals";
import { describeEachBoard, describeOn } from "../../support/each-board.js";
import { cli } from "../../support/commands.js";
import { OWED_FAULTS_LOG } from "../../support/power/firmware/owed-faults.js";

const run = (line) => cli("test/support/power/firmware", `run ${line} --no-type-check`.split(" "));

// The boot, its cause, the retained count and samples, Time.ticks, and the date in seconds.
const ENDINGS = [
  "1 power-on 1 [] 0 1000",
  "2 timer 2 [] 0 1001",
  "deepSleep(): pin 9 cannot wake the esp32c3. Use one of 0, 1, 2, 3, 4, 5.",
  "unfinished",
  "3 timer 3 [1.5,-2] 0 1002",
  "the north field, at 21 °C, 1 h",
  "4 pin 4 [1.5,-2] 0 1003",
  "5 timer 5 [1.5,-2] 0 1004",
  "6 watchdog 6 [1.5,-2] 0 1005",
  "7 brownout 6 [1.5,-2] 0 1006",
  "8 reset 7 [1.5,-2] 0 1006",
  "9 power-on 1 [] 0 0",
  "10 reset 1 [] 0 1",
];

async function expectEndings(host) {
  const flags = `--devices endings-script.js --target esp32/esp32c3 --for 10000 --on ${host}`;
  const { status, stdout, stderr } = await run(`endings.js ${flags}`);
  expect({ status, lines: stdout.split("\n") }).toEqual({ status: 0, lines: [...ENDINGS, ""] });
  expect(stderr).toMatch(new RegExp(`^Retained memory is corrupt[^]*^10 s on ${host}`, "m"));
}

test("every way for a boot to end leads to the next, in Node", () => expectEndings("node"));

describeEachBoard("power", (board) => {
  test("every way for a boot to end gives the log that it gives in Node", () => expectEndings(board));
});

describeOn("lx106", "power", (board) => {
  test("faults that are owed reach a hook that sleeps, on the default stack", async () => {
    const { status, stdout } = await run(`owed-faults.ts --target esp8266 --for 3000 --on ${board}`);
    expect({ status, lines: stdout.split("\n") }).toEqual({ status: 0, lines: [...OWED_FAULTS_LOG, ""] });
  });

  test("modules load afresh, in the ESP8266's machine, and --for ends a sleep", async () => {
    const { status, stdout, stderr } = await run(`counter.ts --target esp8266 --for 2500 --on ${board}`);
    expect({ status, stdout }).toEqual({
      status: 0,
      stdout: expect.stringMatching(/^power-on 1 1 \d\ntimer 2 1 \d\ntimer 3 1 \d\n$/),
    });
    expect(stderr).toContain(`2.5 s on ${board}`);
  });
});

describeOn("rv32", "power", (board) => {
  test("--battery counts the CPU's own time, the holds and both sleeps", async () => {
    const { stderr } = await run(`napper.js --target esp32/esp32c3 --battery 1000 --for 2900 --on ${board}`);
    const msOf = (row) => 1000 * Number(new RegExp(`^${row} +([\\d.]+) s`, "m").exec(stderr)?.[1]);
    const [active, idle, light, deep] = ["active", "idle", "light sleep", "deep sleep"].map(msOf);
    const isAbout = (ms, wanted) => Math.abs(ms - wanted) <= 8;
    expect([isAbout(active, 33), isAbout(idle, 60), isAbout(light, 210), isAbout(deep, 2597)]).not.toContain(false);
    // In Node the loop's 10 ms are all of it. Here the kernel's own work counts too.
    expect(active).toBeGreaterThan(30);
    expect(msOf("the sensor")).toBe(idle);
    expect(isAbout(msOf('running task "nap"'), 30)).toBe(true);
    expect(stderr).toMatch(/^booting +3 boots[^]*^Estimate: the mean current is [\d.]+ mA/m);
  });
});
