/** The device script: the room, the network, and the person who presses the button. */
import config from "mc/config";
import type { SimulatedDevices } from "xs-rtos/simulator";
import { HT16K33_ADDRESS, STEPS_PER_DEGREE, TMP102_ADDRESS } from "./drivers.js";

/** The weather, the outages and the button press repeat after this many ms. */
export const CYCLE = 600_000;
export const BUTTON = 0;

/** Wires up the chips, in a room whose temperature is `celsius(time)`, and the network that the settings name. */
export function install(devices: SimulatedDevices, celsius: (time: number) => number) {
  devices.i2c(HT16K33_ADDRESS).connect();
  devices.i2c(TMP102_ADDRESS).connectRegisters({
    0(time) {
      const word = Math.round(celsius(time) * STEPS_PER_DEGREE) << 4;
      return [(word >> 8) & 0xff, word & 0xff];
    },
  });
  return {
    accessPoint: devices.network.accessPoint(config.wifi, { password: config.key, joinTime: 300 }),
    server: devices.network.httpServer("readings.example"),
  };
}

/** The contacts bounce as they close and as they open. */
export function press(devices: SimulatedDevices, time: number): void {
  devices.at(time, () => devices.pin(BUTTON).set(0, { bounces: 4 }));
  devices.at(time + 100, () => devices.pin(BUTTON).set(1, { bounces: 4 }));
}

/** From 21 C, a step warmer each second for half of the cycle, and then back. */
function weather(time: number): number {
  const phase = time % CYCLE;
  return 21 + Math.floor(Math.min(phase, CYCLE - phase) / 1000) / STEPS_PER_DEGREE;
}

export default function world(devices: SimulatedDevices): void {
  const { accessPoint, server } = install(devices, weather);
  const cycle = (start: number): void => {
    press(devices, start + 2400);
    // The backlog covers the server's short outage, but not the access point's long one.
    devices.at(start + 3000, () => server.disconnect());
    devices.at(start + 7000, () => server.connect());
    devices.at(start + CYCLE - 60_000, () => accessPoint.disconnect());
    devices.at(start + CYCLE, () => {
      accessPoint.connect();
      cycle(start + CYCLE);
    });
  };
  cycle(0);
}
