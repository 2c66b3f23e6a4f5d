/** The sensor node with stand-ins for its devices, to run in Node or on an emulated board. board.ts has the real ones. */
import { delay, delayUntil, now, spawn, spend, Timer } from "xs-rtos";
import { type I2CDevice, STEPS_PER_DEGREE } from "./drivers.js";
import { type SensorNode, startSensorNode, type Uplink } from "./sensor-node.js";

/** The weather, the outages and the button press repeat after this many ms. */
const CYCLE = 600_000;
const TRANSFER_TIME = 0.3;

/** From 21 C, a step warmer each second for half of the cycle, and then back. */
const sensor: I2CDevice = {
  write: () => spend(TRANSFER_TIME),
  read(into) {
    spend(TRANSFER_TIME);
    const phase = now() % CYCLE;
    const steps = 21 * STEPS_PER_DEGREE + Math.floor(Math.min(phase, CYCLE - phase) / 1000);
    into[0] = steps >> 4;
    into[1] = steps << 4;
  },
};

const display: I2CDevice = { write: () => spend(TRANSFER_TIME), read: () => spend(TRANSFER_TIME) };

/** Down from 3 s to 7 s, which the backlog covers, and for the cycle's last minute, which it does not. */
function flakyUplink(): Uplink {
  let fulfil: (() => void) | undefined;
  const roundTrip = new Timer({ name: "network", period: 80 }, () => fulfil?.());
  return {
    send() {
      const phase = now() % CYCLE;
      const isDown = (phase >= 3000 && phase < 7000) || phase >= CYCLE - 60_000;
      if (!isDown) roundTrip.start();
      return new Promise((resolve) => (fulfil = resolve));
    },
    abort: () => roundTrip.stop(),
  };
}

export default function main(): SensorNode {
  const node = startSensorNode({ sensor, display, buttonPin: 0, uplink: flakyUplink() });

  spawn({ name: "finger", priority: 5 }, function* () {
    for (let time = 2400; ; time += CYCLE) {
      yield* delayUntil(time);
      // The contacts bounce as they close and as they open.
      for (let edge = 0; edge < 6; edge++) {
        node.button.raise(edge % 2);
        yield* delay(edge === 2 ? 150 : 1);
      }
    }
  });

  return node;
}
