import { describe, expect, test } from "@jest/globals";
import Time from "time";
import {
  deepSleep,
  delay,
  delayUntil,
  Interrupt,
  now,
  Period,
  Queue,
  retained,
  Semaphore,
  spawn,
  spend,
  Timer,
} from "xs-rtos";
import { explore, type ExploreOptions, simulate } from "xs-rtos/simulator";
import missedWakeUp from "../../../examples/races/missed-wake-up.js";
import rainGauge from "../released/rain-gauge.js";
import { failureOf } from "./failure-of.js";

describe("what it finds", () => {
  test("a failed assertion, which is the cause and gives the stack", async () => {
    const failure = await failureOf(async () => {
      const order: string[] = [];
      await simulate(() => {
        new Timer({ period: 13 }, () => order.push("timer")).start();
        spawn({}, function* () {
          yield* delay(10);
          order.push("task");
        });
      }).runFor(50);
      expect(order.join()).toBe("task,timer");
    });
    expect(failure.run).toBeGreaterThan(0);
    expect(failure.cause).toHaveProperty("matcherResult.actual", "timer,task");
    expect(failure.stack).toMatch(/--replay v2\.\S+\n +at .*explore\.test\.ts/);
  });

  test("a window of one point between equals, which only a slice boundary opens", async () => {
    const failure = await failureOf(() => {
      let isInside = false;
      function* worker() {
        if (isInside) throw new Error("both inside");
        isInside = true;
        for (let once = 0; once < 1; once++);
        isInside = false;
        yield* delay(100);
      }
      return simulate(() => [spawn({}, worker), spawn({}, worker)]).runFor(50);
    });
    expect(failure.message).toMatch(/both inside[^]*the first time slice is [\d.]+% shorter/);
  });

  test("a window of one point among 20,000 of a busy loop", async () => {
    const failure = await failureOf(
      () => {
        let isTorn = false;
        return simulate(() => {
          const done = new Semaphore();
          new Timer({ period: 7, repeat: true }, () => expect(isTorn).toBe(false)).start();
          spawn({}, function* () {
            for (let count = 0; count < 20_000; count++);
            isTorn = true;
            done.give();
            isTorn = false;
          });
        }).runFor(450);
      },
      { runs: 200 },
    );
    expect(failure.run).toBeGreaterThan(0);
  });

  test("a clock that wraps", async () => {
    const failure = await failureOf(() =>
      simulate(() =>
        spawn({}, function* () {
          const before = Time.ticks;
          yield* delay(100);
          if (Time.ticks < before) throw new Error("time ran backwards");
        }),
      ).runFor(200),
    );
    expect(failure.message).toMatch(/It takes this timing:\n {2}the chip's clock starts at \d{10} ms\n\n/);
  });

  test("an interrupt that comes late", async () => {
    const failure = await failureOf(() => {
      const sim = simulate(() => new Interrupt({ channel: 0 }, (_value, time) => expect(time).toBeLessThan(10.5)));
      sim.post(0, 0, 10);
      return sim.runFor(20);
    });
    expect(failure.message).toMatch(
      /It takes this timing:\n {2}interrupts and callbacks come up to [\d.]+ ms late\n\n/,
    );
  });

  test("a rare random number: each run draws others, and the default run those of a plain one", async () => {
    const drawn: number[] = [];
    const scenario = () => simulate(() => drawn.push(Math.random())).runFor(1);
    await scenario();
    await explore(scenario, { runs: 20 });
    expect(drawn[1]).toBe(drawn[0]);
    expect(new Set(drawn).size).toBe(21);

    const unlucky = () => simulate(() => expect(Math.random()).toBeGreaterThan(0.02)).runFor(1);
    const failure = await failureOf(unlucky);
    expect(failure.message).toMatch(/It takes this timing:\n {2}Math.random\(\) gives other numbers.*\n\n/);
    expect((await failureOf(unlucky, { replay: failure.token })).cause).toEqual(failure.cause);
  });

  test("a race on a path that one run in a hundred takes, and the default run does not", async () => {
    const failure = await failureOf(() => {
      let isRepairing = false;
      return simulate(() => {
        const errors = new Queue<number>(64);
        new Timer({ period: 33 }, () => expect(isRepairing).toBe(false)).start();
        spawn({}, function* () {
          const isDamaged = Math.random() < 0.01;
          yield* delay(30);
          if (!isDamaged) return;
          for (let error = 0; error < 20; error++) yield* errors.send(error);
          for (let row = 0; row < 12; row++);
          isRepairing = true;
          yield* errors.receive();
          isRepairing = false;
        });
      }).runFor(50);
    });
    expect(failure.message).toMatch(/^Run \d+ failed, on a path that the runs before it had discovered/);
  });

  test("a race in one late boot, whose token holds one stall", async () => {
    const failure = await failureOf(() => simulate(rainGauge).runFor(4200));
    expect(failure.message).toMatch(
      /1 of 2 tips[^]*It takes this timing:\n {2}at [\d.]+ ms, in boot 80, a stall.*\n\n/,
    );
    expect(failure.token!.length).toBeLessThan(50);
  });

  test("a failure that takes a stall in each of a hundred boots, whose token stays short", async () => {
    const scenario = () =>
      simulate(() => {
        const state = retained("state", { late: 0 });
        spawn({}, function* () {
          yield* delay(1);
          if (now() > 4 && ++state.late === 100) throw new Error("always late");
          deepSleep({ ms: 50 });
        });
      }).runFor(6000);
    const { token } = await failureOf(scenario);
    expect(token!.length).toBeLessThan(50);
    expect((await failureOf(scenario, { replay: token })).message).toMatch(/always late[^]*\d+ more stalls/);
  });

  test("a hang that the watchdog ends", async () => {
    const hang = () => new Timer({ period: 1 }, () => now() > 5 && spend(6000)).start();
    const failure = await failureOf(() => simulate(hang, { target: "esp32" }).runFor(7000));
    expect(failure.message).toMatch(/The watchdog restarted the chip[^]*the firmware fails/);
  });
});

describe("what it never does", () => {
  test("reorder the outside's events, even across runFor()", async () => {
    await explore(
      async () => {
        const seen: number[] = [];
        const sim = simulate(() => new Interrupt({ channel: 0 }, (value) => seen.push(value)));
        for (let value = 0; value < 10; value++) sim.post(0, value, 4.1 + value / 10);
        await sim.runUntil(5.05);
        sim.post(0, 10);
        await sim.runFor(20);
        expect(seen).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
      },
      { runs: 200 },
    );
  });

  test("run a less urgent task first, or end a wait early", async () => {
    await explore(
      async () => {
        const order: number[] = [];
        await simulate(() => {
          for (const priority of [1, 3, 2]) {
            spawn({ priority }, function* () {
              yield* delayUntil(30);
              for (let count = 0; count < 5; count++);
              if (now() >= 30) order.push(priority);
            });
          }
        }).runFor(60);
        expect(order).toEqual([3, 2, 1]);
      },
      { runs: 200 },
    );
  });

  test("stall past the bound: a 10 ms period holds by default, and breaks once stalls may be longer", async () => {
    const scenario = async () => {
      const sim = simulate(() =>
        spawn({}, function* () {
          for (const period = new Period(10); ;) yield* period.wait();
        }),
      );
      await sim.runFor(300);
      expect(sim).toHaveMetDeadlines();
    };
    await explore(scenario, { runs: 300 });
    expect((await failureOf(scenario, { maxStall: 25 })).message).toContain("of its 10 ms deadlines");
  });
});

describe("seeds", () => {
  const scenario = () => simulate(missedWakeUp).runFor(100);

  test("a seed does the same in any range", async () => {
    const whole = await failureOf(scenario);
    await explore(scenario, { runs: whole.run - 1 });
    expect(await failureOf(scenario, { firstSeed: whole.run, runs: 1 })).toMatchObject({ run: 1, token: whole.token });
  });

  test("with no stalls allowed, a race that needs one is not found", async () => {
    await expect(explore(scenario, { maxStall: 0, runs: 100 })).resolves.toBeUndefined();
  });
});

describe("misuse", () => {
  test("a variable that outlives a run is named as the suspect, and there is no token", async () => {
    let runs = 0;
    const failure = await failureOf(() => simulate(() => expect(++runs).toBeLessThan(5)).runFor(1));
    expect(failure.token).toBeUndefined();
    expect(failure.message).toContain("look for variables outside main()");
  });

  test("tasks left waiting fail the default run, unless that is allowed", async () => {
    const scenario = () => simulate(() => spawn({}, () => new Queue(1).receive())).runFor(10);
    expect((await failureOf(scenario)).message).toMatch(/^The default run failed[^]*allowDeadlock/);
    await explore(scenario, { allowDeadlock: true, runs: 3 });
  });

  test("a scenario must start one simulation and await it", async () => {
    await expect(explore(missedWakeUp)).rejects.toThrow("the scenario must call simulate(), as in");
    await expect(explore(() => [simulate(() => {}), simulate(() => {})])).rejects.toThrow("only once");
    await expect(explore(() => void simulate(() => {}).runFor(1))).rejects.toThrow("must await each runFor()");
  });

  test("bad options are refused", async () => {
    await expect(explore(() => {}, { runs: 0 })).rejects.toThrow("runs must be a whole number from 1");
    await expect(explore(() => {}, { maxSlowdown: 0.5 })).rejects.toThrow("maxSlowdown must be a number from 1");
    await expect(explore(() => {}, { seed: 1 } as ExploreOptions)).rejects.toThrow("firstSeed");
  });
});
