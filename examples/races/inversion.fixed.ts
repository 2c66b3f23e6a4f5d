/** A mutex lends the motor's priority to the display. */
import { delay, Mutex, spawn, spend, TIMEOUT } from "xs-rtos";

export default function main(): void {
  const bus = new Mutex({ name: "bus" });

  spawn({ name: "display", priority: 1 }, function* () {
    yield* delay(16);
    yield* bus.lock();
    for (let row = 0; row < 4; row++);
    bus.unlock();
  });

  spawn({ name: "compress", priority: 2 }, function* () {
    yield* delay(20);
    for (let block = 0; block < 50; block++) spend(1);
  });

  spawn({ name: "motor", priority: 3 }, function* () {
    yield* delay(30);
    if ((yield* bus.lock(20)) === TIMEOUT) throw new Error("the motor got no bus for 20 ms");
    bus.unlock();
  });
}
