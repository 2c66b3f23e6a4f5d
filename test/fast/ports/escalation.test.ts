import { afterAll, expect, jest, test } from "@jest/globals";
import { powerDown } from "../../../src/core/power-down.js";
import { stop } from "../../../src/core/start.js";

const mockTimers: (() => void)[] = [];
jest.mock("timer", () => ({ __esModule: true, default: { set: (callback) => mockTimers.push(callback) } }), {
  virtual: true,
});

afterAll(stop);

test("on a chip, a sleep in the turn of a fault does not cancel the restart", async () => {
  const steps: string[] = [];
  const natives = {
    xs_rtos_abort_with(error) {
      throw new Error(`restarted for ${error.message}`);
    },
  };
  Object.assign(globalThis, { native: (name) => natives[name] ?? (() => 0) });
  const { start } = await import("../../../ports/moddable/native-start.js");
  const sleep = () =>
    powerDown(
      () => void steps.push("saved"),
      () => {
        throw new Error("asleep");
      },
    );

  start(() => {
    throw new Error("no sensor");
  });
  expect(sleep).toThrow("restarted for no sensor");
  expect(steps).toEqual(["saved"]);

  // A debug build can go on from the exception.
  expect(mockTimers[0]).toThrow("no sensor");
  expect(sleep).toThrow("asleep");
});
