import { describe, expect, test } from "@jest/globals";
import Time from "time";
import { delay, delayUntil, Interrupt, now, Period, Queue, Semaphore, spawn, Timer } from "xs-rtos";
import { type ExplorationFailure, explore, type ExploreOptions, simulate } from "xs-rtos/simulator";
import missedWakeUp from "../../../examples/races/missed-wake-up.js";

const failureOf = (scenario: () => unknown, options?: ExploreOptions) =>
  explore(scenario, options).then(
    () => Promise.reject(new Error("No failure was found.")),
    (error) => error as ExplorationFailure,
  );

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
    expect(failure.stack).toMatch(/--replay v1\.\S+\n +at .*explore\.test\.ts/);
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

  test("a failure that depends on Math.random, which is the same in every run and restored after", async () => {
    const original = Math.random;
    const drawn = new Set<number>();
    await explore(() => simulate(() => drawn.add(Math.random())).runFor(1), { runs: 5 });
    expect(drawn.size).toBe(1);
    expect(Math.random).toBe(original);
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
