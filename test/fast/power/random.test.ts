import { expect, jest, test } from "@jest/globals";
import { deepSleep, log } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

const main = () => (log(Math.random()), log(Math.random()), deepSleep({ ms: 10 }));

async function draws(options = {}, between = () => {}) {
  const simulation = simulate(main, options);
  between();
  await simulation.runFor(4995);
  return simulation.logs.map(Number);
}

test("each boot draws other numbers, spread from 0 up to 1, and each run the same", async () => {
  const numbers = await draws();
  expect(await draws()).toEqual(numbers);
  expect(new Set(numbers).size).toBe(1000);
  const tenths = Array.from({ length: 10 }, (_, tenth) => numbers.filter((each) => Math.floor(10 * each) === tenth));
  expect(tenths.flat()).toHaveLength(1000);
  for (const { length } of tenths) expect(Math.abs(length - 100)).toBeLessThan(40);
});

test("a device script's numbers repeat too, a test's do not, and neither moves the firmware's", async () => {
  const [scripts, tests]: number[][] = [[], []];
  const devices = (world) => (scripts.push(Math.random()), world.at(15, () => scripts.push(Math.random())));
  const run = () => draws({ devices }, () => tests.push(Math.random()));
  expect([await run(), await run()]).toEqual(Array(2).fill(await draws()));
  expect(scripts.slice(2)).toEqual(scripts.slice(0, 2));
  expect([new Set(scripts).size, new Set(tests).size]).toEqual([2, 2]);
});

test("a test's spy holds through every boot", async () => {
  const spy = jest.spyOn(Math, "random").mockReturnValue(0.25);
  const numbers = await draws();
  spy.mockRestore();
  expect(new Set(numbers)).toEqual(new Set([0.25]));
});
