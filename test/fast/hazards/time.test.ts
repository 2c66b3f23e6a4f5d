// Each group is a fault that users of another kernel reported, there under the number given.
// Only the emulated boards have a clock that wraps: test/boards/emulator/firmware.test.ts starts it 5 ms before each wrap.
import { describe, expect, test } from "@jest/globals";
import {
  configure,
  delay,
  delayUntil,
  EventGroup,
  Interrupt,
  Mutex,
  now,
  type Op,
  Period,
  Pool,
  Queue,
  select,
  Semaphore,
  spend,
  StreamBuffer,
  takeNotification,
  Timer,
  waitFor,
} from "xs-rtos";
import { logOf, note, simulateExactly, task } from "./run.js";

/** Every kind of wait, for something that never comes. Call in `main`. */
const WAITS: Record<string, () => (ms: number) => Op<unknown>> = {
  delay: () => delay,
  delayUntil: () => (ms) => delayUntil(now() + ms),
  period: () => (ms) => new Period(ms).wait(),
  receive: () => (ms) => new Queue(1).receive(ms),
  send: () => (ms) => {
    const full = new Queue(1);
    full.trySend(0);
    return full.send(1, ms);
  },
  take: () => (ms) => new Semaphore().take(ms),
  lock: () => {
    const mutex = new Mutex();
    task("owner", 9, () => mutex.withLock(() => delay(Infinity)));
    return (ms) => mutex.lock(ms);
  },
  bits: () => (ms) => new EventGroup().wait({ any: 1 }, ms),
  notification: () => takeNotification,
  bytes: () => (ms) => new StreamBuffer({ capacity: 1 }).receive(new Uint8Array(1), ms),
  block: () => {
    const pool = new Pool({ blocks: 1, blockSize: 1 });
    pool.tryAcquire();
    return (ms) => pool.acquire(ms);
  },
  select: () => (ms) => select({ count: new Semaphore().take() }, ms),
  promise: () => (ms) => waitFor(new Promise(() => {}), ms),
};

describe("times past 31 and 32 bits go wrong (Moddable 875)", () => {
  function traceFrom(origin: number) {
    const events: string[] = [];
    const stamp = (what: string) => events.push(`${now() - origin} ${what}`);
    return logOf(() => {
      task("starter", 1, function* () {
        yield* delayUntil(origin);
        const timer = new Timer({ period: 3, repeat: true }, () => stamp("timer"));
        const interrupt = new Interrupt({ period: 4 }, (_value, time) => stamp(`interrupt of ${time - origin}`));
        timer.start();
        const period = new Period(7);
        stamp(`timeout ${String(yield* new Queue(1).receive(6))}`);
        stamp(`period ${yield* period.wait()}`);
        yield* delay(3);
        timer.stop();
        interrupt.close();
      });
    }, origin + 20).then(() => events);
  }

  test.each([2 ** 31, 2 ** 32].flatMap((wrap) => [wrap, Math.floor(wrap / 1000)]))(
    "5 ms before %i ms",
    async (wrap) => {
      const fromZero = await traceFrom(0);
      expect(fromZero).toHaveLength(7);
      expect(await traceFrom(wrap - 5)).toEqual(fromZero);
    },
  );
});

describe("a wait shorter than a slice does not block, or ends early (ESP-IDF 1646)", () => {
  test.each(Object.keys(WAITS))("%s blocks for exactly its time, wherever in the slice it begins", async (kind) => {
    for (const ms of [0.2, 2, 10]) {
      for (const begin of [0, 9.9, 10]) {
        const seen: unknown[] = [];
        await logOf(() => {
          configure({ timeSlice: 10 });
          const wait = WAITS[kind]();
          const waiter = task("waiter", 2, function* () {
            yield* delayUntil(begin);
            task("witness", 1, function* () {
              seen.push(waiter.state);
            });
            yield* wait(ms);
            seen.push(now());
          });
        }, 30);
        expect(seen).toEqual(["blocked", begin + ms]);
      }
    }
  });
});

describe("a stalled periodic task wakes in a burst, or loses its phase (FreeRTOS-Kernel 1339)", () => {
  function stalled(by: "itself" | "another task" | "suspension", catchUp = false) {
    const simulation = simulateExactly(() => {
      const periodic = task("periodic", 1, function* () {
        const period = new Period(10, { catchUp });
        for (;;) {
          note("skipped", yield* period.wait(), "of", period.missed);
          if (by === "itself" && now() === 10) spend(35);
        }
      });
      task("staller", 2, function* () {
        yield* delay(11);
        if (by === "another task") spend(34);
        if (by === "suspension") periodic.suspend();
        yield* delayUntil(45);
        periodic.resume();
      });
    });
    return simulation.runFor(60).then(() => simulation);
  }

  test.each(["itself", "another task", "suspension"] as const)("stalled for 35 ms by %s, it wakes once", async (by) => {
    const { logs, warnings } = await stalled(by);
    expect(logs).toEqual(["10 skipped 0 of 0", "45 skipped 2 of 2", "50 skipped 0 of 2", "60 skipped 0 of 2"]);
    expect(warnings).toMatchObject([{ kind: "missed-deadline", message: expect.stringContaining('task "periodic"') }]);
  });

  test("catching up is opt-in", async () => {
    const { logs } = await stalled("itself", true);
    expect(logs.map((line) => parseInt(line))).toEqual([10, 45, 45, 45, 50, 60]);
  });

  test("a repeating timer fires once too, and keeps its phase", async () => {
    const log = await logOf(() => {
      new Timer({ period: 10, repeat: true }, (timer) => note("missed", timer.missed)).start();
      task("staller", 1, function* () {
        yield* delay(10);
        spend(35);
      });
    }, 60);
    expect(log).toEqual(["10 missed 0", "45 missed 2", "50 missed 2", "60 missed 2"]);
  });
});

describe("a long sleep delays an interrupt's task (MicroPython 6415)", () => {
  test.each(["pin", "hardware timer", "channel", "callback", "promise"])(
    "a %s at 3 wakes its task at 3",
    async (source) => {
      const semaphore = new Semaphore();
      const give = () => void semaphore.give();
      const simulation = simulateExactly(() => {
        task("sleeper", 2, function* () {
          yield* delayUntil(10_000);
          note("sleeper");
        });
        task("woken", 1, function* () {
          note("woken", (yield* semaphore.take(10_000)) ?? "by the event");
        });
        if (source === "pin") new Interrupt({ pin: 4 }, give);
        if (source === "hardware timer") new Interrupt({ period: 3 }, give);
        if (source === "channel") new Interrupt({ channel: 1 }, give);
      });
      if (source === "pin") simulation.setPin(4, 1, 3);
      if (source === "channel") simulation.post(1, 0, 3);
      if (source === "callback") simulation.at(3, give);
      if (source === "promise") simulation.resolveAt(3).then(give);
      await simulation.runFor(10_000);
      expect(simulation.logs).toEqual(["3 woken by the event", "10000 sleeper"]);
    },
  );
});
