/** Lock order: two tasks take the same two mutexes in opposite orders. */
import { delay, Mutex, spawn } from "xs-rtos";

export default function main(): void {
  const bus = new Mutex({ name: "bus" });
  const flash = new Mutex({ name: "flash" });

  function* useBoth(period: number, first: Mutex, second: Mutex) {
    for (let round = 0; round < 5; round++) {
      yield* delay(period);
      yield* first.lock();
      yield* second.lock();
      second.unlock();
      first.unlock();
    }
  }

  spawn({ name: "logger", priority: 1 }, () => useBoth(30, bus, flash));
  spawn({ name: "updater", priority: 2 }, () => useBoth(47, flash, bus));
}
