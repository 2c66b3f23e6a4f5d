import { afterEach, describe, expect, jest, test } from "@jest/globals";
import { deepSleep, delay, delayUntil, now, type Op, Queue, spawn } from "xs-rtos";
import { explore, simulate } from "xs-rtos/simulator";
import lostUpdateFixed from "../../../examples/races/lost-update.fixed.js";
import lostUpdate from "../../../examples/races/lost-update.js";
import { decodeToken, encodeToken } from "../../../hosts/inspect/explorer/token.js";
import { failureOf } from "./failure-of.js";

const EXACT = /^The replay failed\.\n/;
const NEARBY = /^The replay failed, with its timing moved to steps nearby\.\n/;

afterEach(() => void jest.restoreAllMocks());

describe("when the compiler moves the points", () => {
  // The compiler puts a point after each call on `any`, so these do the same with other points.
  const typed = { read() {} };
  const untyped: any = typed;
  function* noPoints(): Op<void> {
    typed.read();
    typed.read();
  }
  function* twoPoints(): Op<void> {
    untyped.read();
    untyped.read();
  }

  /** Only a stall between the read and the write of the 30th round loses an update. */
  const scenarioOf =
    (beforeRead: () => Op<void>, afterWrite: () => Op<void>, drifts = false) =>
    async () => {
      let total = 0;
      await simulate(() => {
        const journal = new Queue<number>(64);
        spawn({ name: "meter" }, function* () {
          for (let round = 1; round <= 40; round++) {
            yield* delayUntil(drifts ? now() + 20 : 20 * round);
            yield* beforeRead();
            const next = total + 1;
            yield* journal.send(next);
            total = next;
            yield* afterWrite();
          }
        });
        spawn({ name: "visitor", priority: 2 }, function* () {
          yield* delay(606);
          total++;
        });
      }).runFor(1000);
      if (total !== 41) throw new Error("an update was lost");
    };
  const few = scenarioOf(noPoints, noPoints);
  const moreElsewhere = scenarioOf(noPoints, twoPoints);
  const moreBeforeStall = scenarioOf(twoPoints, noPoints);

  test("a version 2 token repeats at once, though every round before its stall has gained or lost points", async () => {
    for (const [before, after] of [
      [few, moreElsewhere],
      [moreElsewhere, few],
    ]) {
      const { token } = await failureOf(before);
      const replayed = await failureOf(after, { replay: token });
      expect(replayed.message).toMatch(EXACT);
      expect(replayed.token).toBe(token);
    }
  });

  test("it repeats nearby if they lie between the stall and its call, or have made it too short, and is renewed", async () => {
    for (const [before, after] of [
      [few, moreBeforeStall],
      [moreBeforeStall, few],
      [scenarioOf(noPoints, twoPoints, true), scenarioOf(noPoints, noPoints, true)],
    ]) {
      const replayed = await failureOf(after, { replay: (await failureOf(before)).token });
      expect(replayed.message).toMatch(NEARBY);
      expect((await failureOf(after, { replay: replayed.token })).message).toMatch(EXACT);
    }
  });

  test("a stall that counts steps from its task's start, as in version 1, is found far from where it was", async () => {
    const found = decodeToken((await failureOf(few)).token!);
    // A round has a point at the loop's head, a wait, and a point before the send.
    const stalls = [{ ...found.variation.stalls[0], call: 0, offset: 29 * 3 + 2 }];
    const replay = encodeToken({ ...found, variation: { ...found.variation, stalls } });
    expect((await failureOf(few, { replay })).message).toMatch(EXACT);
    expect((await failureOf(moreElsewhere, { replay })).message).toMatch(NEARBY);
    expect((await failureOf(moreBeforeStall, { replay })).message).toMatch(NEARBY);
  });
});

describe("a token that is kept in a test", () => {
  const VERSION_1 = "v1.gK3iBAAAAAAAAQECuBdRrw";
  const broken = () => simulate(lostUpdate).runFor(1100);

  test("passes after the fix, within a few runs, and says that it did not repeat", async () => {
    const said = jest.spyOn(process.stderr, "write").mockImplementation(() => true);
    for (const replay of [VERSION_1, (await failureOf(broken)).token]) {
      const fixed = jest.fn(() => simulate(lostUpdateFixed).runFor(1100));
      await expect(explore(fixed, { replay })).resolves.toBeUndefined();
      expect(fixed.mock.calls.length).toBeLessThan(50);
      expect(said).toHaveBeenLastCalledWith(expect.stringMatching(/did not repeat its failure.*explore it again/));
      said.mockClear();
    }
  });

  test("fails if its run fails in another way, and says so", async () => {
    const other = async () => {
      await simulate(lostUpdateFixed).runFor(1100);
      throw new Error("something else");
    };
    const failure = await failureOf(other, { replay: (await failureOf(broken)).token });
    expect(failure.message).toMatch(/^The replay did not repeat.*failed in another way\.\n\nsomething else/);
  });

  test("makes few further runs of a long scenario, unless `runs` asks for more", async () => {
    jest.spyOn(process.stderr, "write").mockImplementation(() => true);
    // Each run boots over a thousand times.
    const long = jest.fn(() => simulate(() => deepSleep({ ms: 10 })).runFor(10_500));
    await explore(long, { replay: VERSION_1 });
    expect(long).toHaveBeenCalledTimes(3);
    await explore(long.mockClear(), { replay: VERSION_1, runs: 3 });
    expect(long).toHaveBeenCalledTimes(4);
  });
});
