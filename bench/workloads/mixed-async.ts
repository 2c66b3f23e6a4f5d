/** mixed.ts with async/await, the same calls deep, and without priorities, bounds or checks. */
import { enableCollection, parameters, verify } from "./measure.js";
import { BUS_TIMEOUT, DATA, isReading, LOGGER_TIMEOUT, type Sensor, sensors, TRIGGER, WARM_UP } from "./mixed-plan.js";
import { PromiseMutex, PromiseQueue, startTimers, TimedQueue } from "./promise-tools.js";
import { begin, finish } from "./stopwatch.js";

export async function mixed(): Promise<void> {
  const { samples, collect = true } = parameters<{ samples: number; collect?: boolean }>();
  enableCollection(collect);
  startTimers();
  const bus = new PromiseMutex();
  const commands = new PromiseQueue<number>();
  const answers = new TimedQueue<number>();
  const readings = new TimedQueue<number>();

  // It has nothing to do after its wait, so it need not be async itself. Its caller tests for the timeout.
  function exchange(command: number): number | Promise<number | undefined> {
    commands.send(command);
    return answers.receiveWithin(BUS_TIMEOUT);
  }

  async function transfer(command: number): Promise<number> {
    const turn = bus.lock();
    if (turn) await turn;
    try {
      const answer = await exchange(command);
      if (answer === undefined) throw new Error("The bus did not answer.");
      return answer;
    } finally {
      bus.unlock();
    }
  }

  async function readRegister(sensor: Sensor, register: number): Promise<number> {
    return (await transfer((sensor.address << 8) | register)) & 0xff;
  }

  async function measure(sensor: Sensor, sleeper: TimedQueue<never>): Promise<number> {
    await readRegister(sensor, TRIGGER);
    await sleeper.receiveWithin(sensor.conversionTime);
    return (await readRegister(sensor, DATA)) + sensor.address;
  }

  void (async () => {
    for (;;) answers.send((await commands.receive()) + 1);
  })();
  sensors().forEach(async (sensor) => {
    const sleeper = new TimedQueue<never>();
    for (;;) readings.send(await measure(sensor, sleeper));
  });
  for (let i = -WARM_UP; i < samples; i++) {
    if (i === 0) begin();
    const reading = await readings.receiveWithin(LOGGER_TIMEOUT);
    if (!isReading(reading)) verify(false, "a reading is wrong or missing");
  }
  finish(samples);
}
