import { describe, expect, test } from "@jest/globals";
import {
  configure,
  delay,
  enterCritical,
  Interrupt,
  listTasks,
  log,
  measureCpu,
  Mutex,
  now,
  Period,
  Queue,
  Semaphore,
  spawn,
  spend,
  Timer,
  waitFor,
} from "xs-rtos";
import { FirmwareFault, simulate } from "xs-rtos/simulator";

const FREE = { pointCost: 0 };

function ticker() {
  spawn({ name: "ticker", priority: 2 }, function* () {
    for (const period = new Period(10); ;) {
      yield* period.wait();
      log(Math.floor(now()));
    }
  });
}

describe("running", () => {
  test("main runs at once, and tasks only when the simulation does", async () => {
    const sim = simulate(() => {
      log("main");
      spawn({}, function* () {
        log("task");
      });
    }, FREE);
    expect(sim.logs).toEqual(["main"]);
    await sim.runFor(0);
    expect(sim.logs).toEqual(["main", "task"]);
  });

  test("runFor and runUntil include their last instant, and go on from there", async () => {
    const sim = simulate(ticker, FREE);
    await sim.runFor(20);
    expect([sim.now, sim.logs]).toEqual([20, ["10", "20"]]);
    await sim.runUntil(35);
    expect([sim.now, sim.logs]).toEqual([35, ["10", "20", "30"]]);
  });

  test("runUntil stops when its condition holds, even inside a busy loop", async () => {
    let spins = 0;
    const sim = simulate(() =>
      spawn({}, function* () {
        for (;;) spins++;
      }),
    );
    await sim.runUntil(() => spins >= 50);
    expect(spins).toBe(50);
  });

  test("a condition that never holds is an error that shows it", async () => {
    const sim = simulate(ticker);
    await expect(sim.runUntil(() => sim.logs.includes("never"), 100)).rejects.toThrow(/within 100 ms.*"never"/);
    expect(sim.now).toBe(100);
  });

  test("idle time is skipped", async () => {
    const year = 365 * 86_400_000;
    const sim = simulate(() => new Timer({ period: year, repeat: true }, () => log(now() / year)).start());
    await sim.runFor(3 * year);
    expect(sim.logs).toEqual(["1", "2", "3"]);
  });

  test("a periodic task keeps time beside two busy ones, which share the CPU", async () => {
    const spins = [0, 0];
    const sim = simulate(() => {
      ticker();
      for (const index of [0, 1]) {
        spawn({}, function* () {
          for (;;) spins[index]++;
        });
      }
    });
    await sim.runFor(41);
    expect(sim.logs).toEqual(["10", "20", "30", "40"]);
    expect(spins[0] + spins[1]).toBeGreaterThan(4000);
    expect(Math.abs(spins[0] - spins[1])).toBeLessThan(150);
  });

  test("a preemption point takes pointCost, and spend its own time", async () => {
    const main = () =>
      spawn({}, function* () {
        for (let i = 0; i < 4; i++);
        log(now());
        spend(7);
        log(now());
      });
    const sim = simulate(main, { pointCost: 0.5 });
    await sim.runFor(20);
    expect(sim.logs).toEqual(["2", "9.5"]);
  });

  test("the run does not depend on how it is cut up", async () => {
    const main = () => {
      ticker();
      for (const name of ["a", "b"]) {
        spawn({ name }, function* () {
          for (let i = 1; ; i++) if (i % 170 === 0) log(name, now());
        });
      }
    };
    const whole = simulate(main);
    await whole.runUntil(45);
    const pieces = simulate(main);
    for (let time = 0.777; time < 45; time += 0.777) await pieces.runUntil(time);
    await pieces.runUntil(45);
    expect(whole.logs.length).toBeGreaterThan(20);
    expect(pieces.logs).toEqual(whole.logs);
  });
});

describe("the outside world", () => {
  test("pins and channels raise interrupts, now or at a time", async () => {
    const sim = simulate(() => {
      new Interrupt({ pin: 4, pull: "up" }, (level, time) => log("pin", level, time));
      new Interrupt({ channel: 2 }, (value, time) => log("channel", value, time));
    });
    sim.setPin(4, 1, 1);
    sim.setPin(4, 0, 2);
    sim.post(2, -7, 3);
    await sim.runUntil(5);
    sim.setPin(4, 1);
    sim.post(2);
    await sim.runFor(1);
    expect(sim.logs).toEqual(["pin 0 2", "channel -7 3", "pin 1 5", "channel 0 5"]);
  });

  test("a full ring drops events, with a warning", async () => {
    const sim = simulate(() => new Interrupt({ channel: 0 }, (value) => log(value)), { ringSize: 2 });
    for (const value of [1, 2, 3, 4, 5]) sim.post(0, value);
    await sim.runFor(1);
    expect(sim.logs).toEqual(["1", "2"]);
    expect(sim.warnings).toMatchObject([{ kind: "dropped-interrupts", count: 3 }]);
  });

  test("promises settle on the virtual clock, through any chain of awaits, beside a busy task", async () => {
    async function fetchReply() {
      const reply = await sim.resolveAt(20, "reply");
      for (let i = 0; i < 100; i++) await null;
      return reply;
    }
    const sim = simulate(() => {
      spawn({}, function* () {
        for (;;);
      });
      spawn({ priority: 2 }, function* () {
        log(yield* waitFor(fetchReply()), Math.floor(now()));
        log(yield* waitFor(sim.rejectAt(40, "offline").catch((error) => error)), Math.floor(now()));
      });
    });
    await sim.runFor(60);
    expect(sim.logs).toEqual(["reply 20", "offline 40"]);
  });

  test("a callback, or the test itself, can wake a task", async () => {
    const queue = new Queue<string>(1);
    const sim = simulate(
      () =>
        spawn({ name: "reader" }, function* () {
          for (;;) log(yield* queue.receive(100), now());
        }),
      FREE,
    );
    sim.at(3, () => queue.trySend("callback"));
    await sim.runUntil(5);
    expect(sim.task("reader").state).toBe("blocked");
    queue.trySend("test");
    await sim.runFor(1);
    expect(sim.logs).toEqual(["callback 3", "test 5"]);
  });
});

describe("errors", () => {
  test("a fault stops the run there, with its cause and this file's line", async () => {
    const broken = () => new RangeError("broken");
    const sim = simulate(() => {
      ticker();
      spawn({ name: "bad" }, function* () {
        yield* delay(15);
        throw broken();
      });
    }, FREE);
    const fault = await sim.runFor(100).catch((error) => error);
    expect(fault).toBeInstanceOf(FirmwareFault);
    expect([fault.message, fault.cause]).toEqual(['task "bad" failed: RangeError: broken', broken()]);
    const site = (error: Error) => /simulation\.test\.ts:\d+/.exec(error.stack!)![0];
    expect(site(fault)).toBe(site(broken()));
    expect(sim.now).toBe(15);
    await sim.runUntil(20);
    expect(sim.logs).toEqual(["10", "20"]);
  });

  test("bad arguments are refused, and the simulation goes on", async () => {
    const sim = simulate(ticker, FREE);
    await sim.runFor(5);
    await expect(sim.runFor(NaN)).rejects.toThrow("runFor(): the time must be");
    expect(() => sim.setPin(4, 1, 2)).toThrow("setPin(): the time must be a number from 5");
    expect(() => sim.task("tikker")).toThrow(/"tikker".*"ticker"/);
    expect(() => simulate(ticker, { cost: 1 } as any)).toThrow('not "cost"');
    await sim.runFor(5);
    expect(sim.logs).toEqual(["10"]);
  });

  test("a forgotten await is reported", async () => {
    const sim = simulate(ticker);
    const first = sim.runFor(5);
    await expect(sim.runFor(5)).rejects.toThrow("Await");
    await first;
  });
});

describe("one simulation does not leak into the next", () => {
  test("its tasks, timers, interrupts, settings and critical sections are gone", async () => {
    const first = simulate(() => {
      configure({ mode: "cooperative", onIdle: () => log("old hook") });
      measureCpu();
      new Timer({ period: 3, repeat: true }, () => log("old timer")).start();
      new Interrupt({ pin: 4 }, () => log("old handler")).raise();
      spawn({}, function* () {
        try {
          yield* delay(2);
        } finally {
          log("old finally");
        }
      });
      enterCritical();
    });
    const second = simulate(() => {
      ticker();
      new Interrupt({ pin: 4 }, () => {});
      spawn({}, function* () {
        for (let i = 0; i < 1500; i++);
      });
    });
    expect(listTasks()).toMatchObject([{ number: 1, cpuTime: undefined }, { name: "task2" }]);
    await second.runFor(25);
    expect([first.logs, second.logs]).toEqual([[], ["10", "20"]]);
    await expect(first.runFor(1)).rejects.toThrow("This simulation has ended");
  });

  test("objects that outlive it keep no owner, waiter or deadline", async () => {
    const [mutex, signal] = [new Mutex(), new Semaphore()];
    const timer = new Timer({ period: 8 }, () => log("timer", now()));
    const main = () => {
      log(mutex.owner, mutex.abandoned, timer.active);
      timer.start();
      for (const name of ["a", "b"]) spawn({ name }, () => mutex.withLock(() => signal.take(50)));
    };
    await simulate(main, FREE).runFor(5);
    const sim = simulate(main, FREE);
    sim.at(1, () => signal.give());
    await sim.runFor(10);
    expect(sim.logs).toEqual(["undefined false false", "timer 8"]);
    expect([sim.task("a").state, mutex.owner]).toEqual(["deleted", sim.task("b")]);
  });

  test("a promise that it waited for wakes nothing later", async () => {
    let reject!: (error: Error) => void;
    const reply = new Promise((_resolve, rejectReply) => (reject = rejectReply));
    await simulate(() => spawn({}, () => waitFor(reply))).runFor(1);
    const sim = simulate(ticker);
    reject(new Error("late"));
    await sim.runFor(15);
    expect([sim.logs, sim.warnings]).toEqual([["10"], []]);
  });
});
