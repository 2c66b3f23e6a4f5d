/**
 * Ordinary firmware: two sensors share a bus that a driver task serves, and a logger takes their readings.
 * One sample is two locked transfers with a timeout, four calls deep, a delay between them, and a queued result.
 */
import { delay, Mutex, type Op, Queue, spawn, TIMEOUT } from "xs-rtos";
import { enableCollection, parameters, verify } from "./measure.js";
import { BUS_TIMEOUT, DATA, isReading, LOGGER_TIMEOUT, type Sensor, sensors, TRIGGER, WARM_UP } from "./mixed-plan.js";
import { begin, finish } from "./stopwatch.js";

export function mixed(): void {
  const { samples, collect = true } = parameters<{ samples: number; collect?: boolean }>();
  enableCollection(collect);
  const bus = new Mutex();
  const commands = new Queue<number>(1);
  const answers = new Queue<number>(1);
  const readings = new Queue<number>(4);

  function* exchange(command: number): Op<number> {
    yield* commands.send(command);
    const answer = yield* answers.receive(BUS_TIMEOUT);
    if (answer === TIMEOUT) throw new Error("The bus did not answer.");
    return answer;
  }

  function* transfer(command: number): Op<number> {
    yield* bus.lock();
    try {
      return yield* exchange(command);
    } finally {
      bus.unlock();
    }
  }

  function* readRegister(sensor: Sensor, register: number): Op<number> {
    return (yield* transfer((sensor.address << 8) | register)) & 0xff;
  }

  function* measure(sensor: Sensor): Op<number> {
    yield* readRegister(sensor, TRIGGER);
    yield* delay(sensor.conversionTime);
    return (yield* readRegister(sensor, DATA)) + sensor.address;
  }

  function* sample(sensor: Sensor): Op<void> {
    for (;;) {
      const reading = yield* measure(sensor);
      yield* readings.send(reading);
    }
  }

  sensors().forEach((sensor, index) => spawn({ name: "sensor", priority: 4 - index }, () => sample(sensor)));
  spawn({ name: "driver", priority: 2 }, function* () {
    for (;;) {
      const command = yield* commands.receive();
      yield* answers.send(command + 1);
    }
  });
  spawn({ name: "logger", priority: 1 }, function* () {
    for (let i = -WARM_UP; i < samples; i++) {
      if (i === 0) begin();
      const reading = yield* readings.receive(LOGGER_TIMEOUT);
      if (!isReading(reading)) verify(false, "a reading is wrong or missing");
    }
    finish(samples);
  });
}
