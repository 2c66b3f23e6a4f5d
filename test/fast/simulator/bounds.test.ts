import { expect, test } from "@jest/globals";
import { delay, log, Period, spawn, spend } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

test("the log keeps its newest lines and says how many it dropped", async () => {
  const sim = simulate(() => {
    for (let line = 0; line < 25_000; line++) log(line);
  });
  const dropped = Number(/^\[(\d+) earlier lines were dropped/.exec(sim.logs[0])![1]);
  expect(sim.logs.length).toBeLessThanOrEqual(10_000);
  expect(sim.logs.slice(1)).toEqual(Array.from({ length: 25_000 - dropped }, (_, index) => String(dropped + index)));
});

test("warnings past the first 1,000 are counted, and every missed deadline still counts", async () => {
  const sim = simulate(() =>
    spawn({ name: "late" }, function* () {
      const period = new Period(10, { catchUp: true });
      for (let job = 0; job < 1500; job++) {
        spend(11);
        yield* period.wait();
      }
    }),
  );
  await sim.runFor(20_000);
  expect([sim.warnings.length, sim.droppedWarnings]).toEqual([1000, 500]);
  expect(() => expect(sim).toHaveMetDeadlines()).toThrow('task "late" missed 1500 of its 10 ms deadlines');
});

test("only the newest ended tasks are remembered, and a live one always is", async () => {
  const sim = simulate(() =>
    spawn({ name: "parent" }, function* () {
      for (let child = 0; child < 1500; child++) yield* spawn({ name: `child ${child}` }, () => delay(1)).join();
      yield* delay(Infinity);
    }),
  );
  await sim.runFor(5000);
  expect(sim.task("parent")).toBeInState("blocked");
  expect(sim.task("child 1499")).toBeInState("deleted");
  expect(() => sim.task("child 0")).toThrow("Only the last 1000 names of ended tasks are kept.");
});
