import { expect, test } from "@jest/globals";
import { configure, deepSleep, delay, log, spawn } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { portSettingsIn } from "../../../hosts/project/targets/port-settings.js";

/** With its end, 100 bytes: 8.68 ms at 115,200 baud. */
const LINE = "é".repeat(49);

test.each([
  ["esp32/esp32c3", 42, 0, false],
  ["esp32/esp32c3", 43, 0, true],
  ["esp32/esp32c3", 500, 9, false],
  ["esp32/esp32c3", 500, 7, true],
  ["esp8266", 11, 0, false],
  ["esp8266", 12, 0, true],
  ["esp8266", 500, 2, false],
])("on %s, %i lines %i ms apart all show, and a note of drops is %s", async (target, count, pause, isNoted) => {
  const main = () =>
    spawn({}, function* () {
      for (let line = 0; line < count; line++) {
        log(LINE);
        if (pause) yield* delay(pause);
      }
    });
  const simulation = simulate(main, { target });
  await simulation.runFor(5000);
  expect(simulation.logs).toHaveLength(count);
  expect(simulation.devices.notes).toEqual(isNoted ? [expect.stringMatching(/would drop.*log_bytes/)] : []);
});

test.each([
  ["light", () => (configure({ lightSleep: true }), spawn({}, () => delay(60_000)))],
  ["deep", () => deepSleep({ ms: 60_000 })],
])("the chip stays out of a %s sleep until its log has left", async (_, sleep) => {
  const simulation = simulate(() => (log(LINE), sleep()), { target: "esp32/esp32c3" });
  await simulation.runFor(1000);
  const { times, awake } = simulation.energy;
  expect(times.idle).toBeCloseTo(8.68, 2);
  expect(awake[0]).toEqual({ reason: "sending the log", time: times.idle });
});

test("the manifest sets the buffer's size, within its limit", () => {
  expect(portSettingsIn({ xs_rtos: { log_bytes: "8192" } }).logBytes).toBe(8192);
  expect(() => portSettingsIn({ xs_rtos: { log_bytes: 10 } })).toThrow(
    "log_bytes in the manifest must be at least 256",
  );
});
