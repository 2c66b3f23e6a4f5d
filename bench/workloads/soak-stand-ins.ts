/** The sensor node with stand-ins for its devices, so that the soak's heap is the kernel's and the tasks' alone. */
"use preload";

import { delay, delayUntil, type Interrupt, now, type Op, spawn, spend } from "xs-rtos";
import { type I2CDevice, STEPS_PER_DEGREE } from "../../examples/sensor-node/drivers.js";
import { SEND_TIMEOUT, type SensorNode, startSensorNode } from "../../examples/sensor-node/sensor-node.js";

/** The weather, the outages and the button press repeat after this many ms. */
export const CYCLE = 600_000;
const TRANSFER_TIME = 0.3;
const ROUND_TRIP = 80;

export function startWithStandIns(): SensorNode {
  const node = startSensorNode({ sensor: new Thermometer(), display: new Display(), buttonPin: 0, send });
  spawn({ name: "finger", priority: 5 }, () => pressNowAndThen(node.button));
  return node;
}

class Display implements I2CDevice {
  write(): void {
    spend(TRANSFER_TIME);
  }

  read(): void {
    spend(TRANSFER_TIME);
  }
}

/** From 21 C, a step warmer each second for half of the cycle, and then back. */
class Thermometer implements I2CDevice {
  write(): void {
    spend(TRANSFER_TIME);
  }

  read(into: Uint8Array): void {
    spend(TRANSFER_TIME);
    const phase = now() % CYCLE;
    const steps = 21 * STEPS_PER_DEGREE + Math.floor(Math.min(phase, CYCLE - phase) / 1000);
    into[0] = steps >> 4;
    into[1] = steps << 4;
  }
}

/** Down from 3 s to 7 s, which the backlog covers, and for the cycle's last minute, which it does not. */
function* send(): Op<void> {
  const phase = now() % CYCLE;
  const isDown = (phase >= 3000 && phase < 7000) || phase >= CYCLE - 60_000;
  yield* delay(isDown ? SEND_TIMEOUT : ROUND_TRIP);
  if (isDown) throw new Error(`no answer in ${SEND_TIMEOUT} ms`);
}

function* pressNowAndThen(button: Interrupt): Op<void> {
  for (let time = 2400; ; time += CYCLE) {
    yield* delayUntil(time);
    // The contacts bounce as they close and as they open.
    for (let edge = 0; edge < 6; edge++) {
      button.raise(edge % 2);
      yield* delay(edge === 2 ? 150 : 1);
    }
  }
}
