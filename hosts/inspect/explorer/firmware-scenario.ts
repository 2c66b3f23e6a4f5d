import type { DevicesSetup } from "../../world/devices/devices.js";
import type { Firmware } from "../../run/node/firmware.js";
import { runFirmware } from "../../run/node/run-firmware.js";
import { captureStack, siteIn } from "../../world/stacks.js";
import type { Scenario } from "./trial.js";

/**
 * Runs a firmware file as `xs-rtos run --for` does, but silently. Only here can the report give a stall's
 * source line.
 */
export function firmwareScenario(firmware: Firmware, duration: number, devices: DevicesSetup = {}): Scenario {
  return (trial) => {
    const { story } = trial.options;
    const onSwitch = (): void => {
      if (trial.timing?.willStall) story!.site = siteIn(captureStack(), firmware.mapStack);
    };
    return runFirmware(firmware, { limit: duration, onLog: () => {}, onSwitch: story && onSwitch, devices });
  };
}
