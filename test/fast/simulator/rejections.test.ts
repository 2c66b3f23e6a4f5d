import { expect, test } from "@jest/globals";
import { configure, delay, log, spawn, toPromise, waitFor } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import owedFaults, { OWED_FAULTS_LOG } from "../../support/power/firmware/owed-faults.js";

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

test.each([100, 5000])("a rejection that nothing can handle goes to onFault, in a run of %d ms", async (ms) => {
  const simulation = simulate(() => {
    configure({ onFault: (error) => log(error) });
    setTimeout(() => void Promise.reject(new Error("lost")), 10);
    const late = Promise.reject(new Error("caught later"));
    setTimeout(() => late.catch(() => {}), ms / 2);
  });
  await simulation.runFor(ms);
  expect([simulation.logs, Math.round(simulation.now)]).toEqual([["Error: lost"], ms]);
});

test("with onFault, a rejection that is still held at the end fails the test", async () => {
  const held: unknown[] = [];
  const simulation = simulate(() => {
    configure({ onFault() {} });
    held.push(Promise.reject(new Error("held")));
  });
  await simulation.runFor(100);
  simulation.dispose();
  expect(simulation.faults.splice(0).map(({ cause }) => cause)).toEqual([new Error("held")]);
});

test("the error of a setTimeout's callback goes to onFault, and a setInterval goes on after one", async () => {
  const fail = (message: string) => {
    throw new Error(message);
  };
  const simulation = simulate(() => {
    configure({ onFault: (error) => log(error) });
    setTimeout(fail, 10, "plain");
    setTimeout(async () => fail("async"), 20);
    setInterval(fail, 40, "again");
  });
  await simulation.runFor(100);
  expect(simulation.logs).toEqual(["Error: plain", "Error: async", "Error: again", "Error: again"]);
});

test("faults that are owed reach onFault before a sleep, even one that the hook asks for", async () => {
  const simulation = simulate(owedFaults);
  await simulation.runFor(3000);
  expect(simulation.logs).toEqual(OWED_FAULTS_LOG);
});
