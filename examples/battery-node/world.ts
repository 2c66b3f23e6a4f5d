/** The device script: the weather, the network, and what goes wrong each week. */
import config from "mc/config";
import type { SimulatedDevices } from "xs-rtos/simulator";
import { CONFIG_REGISTER, STEPS_PER_DEGREE, TMP102_ADDRESS } from "./tmp102.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

/** Wires up a TMP102, which calls `celsius` for each conversion, and the network that the settings name. */
export function install(devices: SimulatedDevices, celsius: (time: number) => number) {
  const sensor = devices.i2c(TMP102_ADDRESS);
  let word = 0;
  sensor.connect({
    write([register]) {
      if (register === CONFIG_REGISTER) word = Math.round(celsius(devices.now) * STEPS_PER_DEGREE) << 4;
    },
    read: () => [(word >> 8) & 0xff, word & 0xff],
  });
  return {
    sensor,
    accessPoint: devices.network.accessPoint(config.wifi, { password: config.key }),
    broker: devices.network.broker("broker.example"),
  };
}

/** From 6 C at midnight to 18 C at noon. */
const weather = (time: number) => 12 - 6 * Math.cos((2 * Math.PI * time) / DAY);

export default function world(devices: SimulatedDevices): void {
  const { accessPoint, broker } = install(devices, weather);
  const week = (start: number): void => {
    const at = (time: number, action: () => void) => devices.at(start + time, action);
    // The backlog covers the broker's short outage, but not the access point's long one.
    at(90 * MINUTE, () => broker.stop());
    at(122 * MINUTE, () => broker.start());
    at(147 * MINUTE, () => devices.power.reset({ cause: "watchdog" }));
    at(2 * DAY, () => accessPoint.disconnect());
    at(2 * DAY + 12 * HOUR, () => accessPoint.connect());
    at(4 * DAY + 22 * MINUTE, () => devices.power.cut(HOUR));
    at(WEEK, () => week(start + WEEK));
  };
  week(0);
}
