import { describe, expect, test } from "@jest/globals";
import { ExplorationFailure, explore, simulate } from "xs-rtos/simulator";

const BUGS = [
  ["lost-update", /counted 19 of 20/],
  ["check-then-act", /reading 'packets'/],
  ["lock-order", /Deadlock: .*"bus".*"flash"|Deadlock: .*"flash".*"bus"/],
  ["missed-wake-up", /"reader" waits to take semaphore "wake", at .*missed-wake-up\.ts:19/],
  ["burst-overflow", /a sample was lost/],
  ["inversion", /the motor got no bus/],
] as const;

async function scenarioOf(file: string) {
  const { default: main } = await import(`../../../examples/races/${file}.ts`);
  return () => simulate(main).runFor(1100);
}

const withoutTitle = ({ message }: Error) => message.slice(message.indexOf("\n"));

describe.each(BUGS)("%s", (name, symptom) => {
  test("a default run misses it, 1,000 runs find it, one stall explains it and its token repeats it", async () => {
    const scenario = await scenarioOf(name);
    const found = await explore(scenario).catch((error) => error);
    expect(found).toBeInstanceOf(ExplorationFailure);
    expect(found.run).toBeGreaterThan(0);
    expect(found.message).toMatch(symptom);
    expect(found.message).toMatch(/It takes this timing:\n {2}at [\d.]+ ms, a stall of .*\n\n/);
    expect(found.token.length).toBeLessThan(48);

    const replayed = await explore(scenario, { replay: found.token }).catch((error) => error);
    expect(withoutTitle(replayed)).toBe(withoutTitle(found));
  });

  test("its fixed twin passes 1,000 runs", async () => {
    await expect(explore(await scenarioOf(`${name}.fixed`))).resolves.toBeUndefined();
  });
});
