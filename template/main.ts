import { log, now, Period, Queue, spawn, TIMEOUT } from "xs-rtos";

/** Replace this with a read of your sensor. */
function readSensor(): number {
  return 20 + (Math.floor(now() / 1000) % 5);
}

export default function main(): void {
  const readings = new Queue<number>(8);

  spawn({ name: "sample", priority: 2 }, function* () {
    const everySecond = new Period(1000);
    for (;;) {
      yield* readings.send(readSensor());
      yield* everySecond.wait();
    }
  });

  spawn({ name: "report", priority: 1 }, function* () {
    for (;;) {
      const reading = yield* readings.receive(2000);
      log(reading === TIMEOUT ? "the sensor is silent" : `${reading} C`);
    }
  });
}
