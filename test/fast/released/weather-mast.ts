/**
 * Makes calls whose points depend on the compiler's typings and guesses: on devices, on `any`, and in generators that
 * only might be task code. Tokens depend on this very code.
 */
import Analog from "embedded:io/analog";
import { delay, Queue, spawn } from "xs-rtos";

function* settle(vane: { read(): number }) {
  for (let tries = 0; tries < 3; tries++) vane.read();
}

export default function main(): void {
  const journal = new Queue<number>(128, { name: "journal" });
  const display: any = { show() {} };
  let entries = 0;
  let checked = 0;

  spawn({ name: "wind" }, function* () {
    for (let round = 1; round <= 40; round++) {
      yield* delay(10);
      const vane = new Analog({ pin: 34 });
      yield* settle(vane);
      vane.close();
      display.show(round);
      new Analog({ pin: 35 }).close();
      const next = entries + 1;
      yield* journal.send(next);
      entries = next;
    }
  });

  spawn({ name: "gust", priority: 2 }, function* () {
    yield* delay(317);
    const bus = new device.I2C.default.io({ ...device.I2C.default, hz: 100_000, address: 1 });
    bus.close();
    const next = checked + 1;
    yield* journal.send(++entries);
    checked = next;
  });

  spawn({ name: "audit", priority: 3 }, function* () {
    yield* delay(320);
    checked++;
    yield* delay(400);
    if (entries !== 41) throw new Error(`the journal has ${entries} of 41 entries`);
    if (checked !== 2) throw new Error(`made ${checked} of 2 checks`);
  });
}
