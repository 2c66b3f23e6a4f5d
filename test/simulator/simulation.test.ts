import { expect, test } from "@jest/globals";
import { delay, log, now, spawn, waitFor } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

test("a task is preempted in a busy loop, and promises settle on the virtual clock", async () => {
  let spins = 0;
  const sim = simulate(() => {
    spawn({ name: "busy" }, function* () {
      for (;;) spins++;
    });
    spawn({ name: "waiter", priority: 2 }, function* () {
      yield* delay(5);
      log(yield* waitFor(sim.resolveAt(20, "settled")), Math.floor(now()));
    });
  });
  await sim.runFor(100);
  expect(sim.logs).toEqual(["settled 20"]);
  expect(sim.now).toBe(100);
  expect(spins).toBeGreaterThan(9000);
});
