// A driver in layers, as firmware is usually written: averaging, retries, registers and a shared bus.
import { delay, log, Mutex, type Op, spawn } from "xs-rtos";

class Bus {
  #lock = new Mutex();
  #transfers = 0;

  *transfer(count: number): Op<Uint8Array> {
    return yield* this.#lock.withLock(() => {
      if (++this.#transfers % 3 === 0) throw new Error("no acknowledge");
      return new Uint8Array(count).fill(1);
    });
  }
}

class Thermometer {
  #bus = new Bus();

  *#word(): Op<number> {
    const [high, low] = yield* this.#bus.transfer(2);
    return (high << 8) | low;
  }

  *measure(): Op<number> {
    yield* delay(2);
    return (yield* this.#word()) / 10;
  }
}

function* retried<T>(times: number, action: () => Op<T>): Op<T> {
  for (;;) {
    try {
      return yield* action();
    } catch (error) {
      if (--times === 0) throw error;
    }
  }
}

function* mean(sensor: Thermometer, tries: number): Op<number> {
  let sum = 0;
  for (let i = 0; i < 4; i++) sum += yield* retried(tries, () => sensor.measure());
  return sum / 4;
}

export default function main() {
  spawn({ name: "sample" }, function* () {
    log(JSON.stringify({ celsius: yield* mean(new Thermometer(), 2) }));
    yield* mean(new Thermometer(), 1);
  });
}
