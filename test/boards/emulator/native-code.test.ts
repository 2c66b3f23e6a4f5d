import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "@jest/globals";
import { folderWith } from "../../support/folders.js";

const hasCompiler = !spawnSync("cc", ["--version"]).error;

function describeProgram(title, source, bridgeFiles, checks) {
  (hasCompiler ? describe : describe.skip)(hasCompiler ? title : `${title} (needs gcc)`, () => {
    let folder;
    beforeAll(() => {
      folder = folderWith({});
      const files = [`test/boards/emulator/c/${source}`, ...bridgeFiles.map((name) => `ports/common/${name}`)];
      const flags = ["-O1", "-Wall", "-Werror", "-ffp-contract=off", "-Iports/common", "-Iports/emulated"];
      execFileSync("cc", [...flags, ...files, "-lm", "-o", join(folder, "checks")]);
    }, 60_000);

    test.each(Object.entries<string>(checks))("%s", (_title, check) => {
      expect(spawnSync(join(folder, "checks"), [check], { encoding: "utf8", timeout: 60_000 }).stdout).toBe("passed\n");
    });
  });
}

describeProgram("arithmetic without hardware for it", "arithmetic.c", ["xs_rtos_time.c"], {
  "the lx106 adds, multiplies and divides doubles exactly": "doubles",
  "the lx106 converts between integers, floats and doubles exactly": "conversions",
  "the lx106 multiplies and divides integers exactly": "integers",
  "microseconds become the nearest double of milliseconds": "toMilliseconds",
  "a deadline becomes microseconds that are never early": "toMicroseconds",
});

describeProgram("the bridge's core", "bridge.c", ["xs_rtos_core.c", "xs_rtos_ring.c"], {
  "events are taken by priority and age, and every loss is counted": "ringMatchesModel",
  "a full ring has room for every source's first event, and for each pin's last": "everySourceHasRoomInAFullRing",
  "one wake message is outstanding at most, and none is posted during a turn": "oneMessageAndNoneDuringTurn",
  "a wake message that cannot be posted is tried again": "failedWakeIsRetried",
  "an alarm is never early, and can be cancelled": "alarmIsNeverEarly",
  "a fractional period does not drift, and missed periods are counted": "periodsDoNotDrift",
  "counts go past 32 bits": "countsDoNotWrap",
  "misuse is refused and changes nothing": "misuseChangesNothing",
});
