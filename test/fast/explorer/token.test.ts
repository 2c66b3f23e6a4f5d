import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { explore, simulate } from "xs-rtos/simulator";
import missedWakeUp from "../../../examples/races/missed-wake-up.js";
import { hash } from "../../../hosts/inspect/explorer/random.js";
import { decodeToken, encodeToken } from "../../../hosts/inspect/explorer/token.js";

// Users keep tokens in their tests. Never change these expectations: add a version.
const GOLDEN = "v1.h61L4SFk6AfnB_v___8PAgAHwD6sAqCNBgEVRQ";

test("a version 1 token opens, and its seed gives the same numbers", () => {
  expect(decodeToken(GOLDEN)).toEqual({
    duration: 1234.567,
    variation: {
      seed: 4321,
      costPercent: 100,
      jitterMicros: 1000,
      slicePhase: 999,
      clockStart: 2 ** 32 - 5,
      stalls: [
        { task: 0, step: 7, micros: 8000 },
        { task: 300, step: 100_000, micros: 1 },
      ],
    },
  });
  expect([hash(4321, 1), hash(~4321, 1000)]).toEqual([0.5324992495588958, 0.006084028165787458]);
});

test("a version 1 token still repeats its failure", async () => {
  const replay = explore(() => simulate(missedWakeUp).runFor(100), { replay: "v1.gK3iBAAAAAAAAQEA8C4NAw" });
  await expect(replay).rejects.toThrow(/Deadlock[^]*at 0.000 ms, a stall of 6 ms in task "reader"/);
});

test("any variation survives a token, which needs no quotes in a shell", () => {
  const stall = fc.record({ task: fc.nat(), step: fc.nat(), micros: fc.nat() });
  const variation = fc.record({
    seed: fc.nat(),
    costPercent: fc.nat(),
    jitterMicros: fc.nat(),
    slicePhase: fc.nat(999),
    clockStart: fc.maxSafeNat(),
    stalls: fc.array(stall, { maxLength: 64, size: "max" }),
  });
  const replay = fc.record({ duration: fc.nat().map((micros) => micros / 1000), variation });
  const property = fc.property(replay, (each) => {
    expect(encodeToken(each)).toMatch(/^v1\.[\w-]+$/);
    expect(decodeToken(encodeToken(each))).toEqual(each);
  });
  fc.assert(property, { seed: 1 });
});

test("a token that is cut anywhere, or has any one letter wrong, is refused", () => {
  for (let length = 3; length < GOLDEN.length; length++) {
    expect(() => decodeToken(GOLDEN.slice(0, length))).toThrow("cut short or mistyped");
    const typo = GOLDEN.slice(0, length) + (GOLDEN[length] === "x" ? "y" : "x") + GOLDEN.slice(length + 1);
    expect(() => decodeToken(typo)).toThrow("cut short or mistyped");
  }
  expect(() => decodeToken(`v1.${"A".repeat(1e7)}`)).toThrow(/^.{0,200}$/);
});

test("a newer token, and what is no token, each get their own error", () => {
  expect(() => decodeToken(GOLDEN.replace("v1", "v2"))).toThrow(/version 2, from a newer xs-rtos. Upgrade/);
  for (const text of ["", "42", "main.ts", "v0.AAAA"]) expect(() => decodeToken(text)).toThrow("is not a replay token");
});
