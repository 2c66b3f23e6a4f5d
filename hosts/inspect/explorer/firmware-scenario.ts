import type { DevicesSetup } from "../../world/devices/devices.js";
import type { Firmware } from "../../run/node/firmware.js";
import { runFirmware } from "../../run/node/run-firmware.js";
import { captureStack, siteIn } from "../../world/stacks.js";
import { AwakeTime } from "./awake-time.js";
import { markOf } from "./token.js";
import type { Scenario } from "./trial.js";

/**
 * Runs a firmware file as `xs-rtos run --for` does, but silently. Only here can the report give a stall's source line.
 * `duration` is the awake time of the trials that have no limit of their own.
 */
export function firmwareScenario(firmware: Firmware, devices: DevicesSetup, duration?: number): Scenario {
  return async (trial) => {
    const { story, limit, wakes } = trial.options;
    const onSwitch = (): void => {
      if (trial.timing?.willStall) story!.site = siteIn(captureStack());
    };
    const awakeTime = limit === undefined ? new AwakeTime(wakes!, duration) : undefined;
    try {
      await runFirmware(firmware, {
        limit: limit ?? ((): number => awakeTime!.update(trial.simulation!.devices)),
        onLog: () => {},
        onSwitch: story && onSwitch,
        devices,
      });
    } finally {
      // A token holds whole µs.
      trial.duration = limit ?? Math.ceil(awakeTime!.limit * 1000) / 1000;
    }
  };
}

export function sourceMarkOf(firmware: Firmware): number {
  return markOf(firmware.sources.join("\0"));
}
