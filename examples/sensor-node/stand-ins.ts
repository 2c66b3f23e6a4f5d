/** Stand-ins for the sensor node's devices, and for the person who presses its button. */
"use preload";

import { delay, delayUntil, type Interrupt, now, type Op, spend, Timer } from "xs-rtos";
import { type I2CDevice, STEPS_PER_DEGREE } from "./drivers.js";
import type { Uplink } from "./sensor-node.js";

/** The weather, the outages and the button press repeat after this many ms. */
export const CYCLE = 600_000;
const TRANSFER_TIME = 0.3;

export class Display implements I2CDevice {
  write(): void {
    spend(TRANSFER_TIME);
  }

  read(): void {
    spend(TRANSFER_TIME);
  }
}

/** From 21 C, a step warmer each second for half of the cycle, and then back. */
export class Thermometer implements I2CDevice {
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
export class FlakyUplink implements Uplink {
  private fulfil: (() => void) | undefined;
  private readonly roundTrip = new Timer({ name: "network", period: 80 }, () => this.fulfil?.());

  send(): Promise<void> {
    const phase = now() % CYCLE;
    const isDown = (phase >= 3000 && phase < 7000) || phase >= CYCLE - 60_000;
    if (!isDown) this.roundTrip.start();
    return new Promise((resolve) => (this.fulfil = resolve));
  }

  abort(): void {
    this.roundTrip.stop();
  }
}

export function* pressNowAndThen(button: Interrupt): Op<void> {
  for (let time = 2400; ; time += CYCLE) {
    yield* delayUntil(time);
    // The contacts bounce as they close and as they open.
    for (let edge = 0; edge < 6; edge++) {
      button.raise(edge % 2);
      yield* delay(edge === 2 ? 150 : 1);
    }
  }
}
