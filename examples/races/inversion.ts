/** Priority inversion: a semaphore has no owner to boost, so a middling task can hold up the most urgent one. */
import { delay, Semaphore, spawn, spend, TIMEOUT } from "xs-rtos";

export default function main(): void {
  const bus = new Semaphore({ name: "bus", initial: 1 });

  spawn({ name: "display", priority: 1 }, function* () {
    yield* delay(16);
    yield* bus.take();
    for (let row = 0; row < 4; row++);
    bus.give();
  });

  spawn({ name: "compress", priority: 2 }, function* () {
    yield* delay(20);
    for (let block = 0; block < 50; block++) spend(1);
  });

  spawn({ name: "motor", priority: 3 }, function* () {
    yield* delay(30);
    if ((yield* bus.take(20)) === TIMEOUT) throw new Error("the motor got no bus for 20 ms");
    bus.give();
  });
}
