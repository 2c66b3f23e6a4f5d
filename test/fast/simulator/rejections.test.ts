import { expect, test } from "@jest/globals";
import { delay, log, spawn, toPromise, waitFor } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

test("a rejection that a task catches later fails no test, and is no warning", async () => {
  const simulation = simulate(() =>
    spawn({}, function* () {
      const failing = toPromise(function* () {
        yield* delay(10);
        throw new Error("refused");
      });
      yield* waitFor(toPromise(() => delay(50)));
      try {
        yield* waitFor(failing);
      } catch (error) {
        log(error);
      }
    }),
  );
  await simulation.runFor(100);
  expect([simulation.logs, simulation.warnings]).toEqual([["Error: refused"], []]);
});
