import { createHash } from "node:crypto";
import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { hash } from "../../../hosts/inspect/explorer/random.js";
import { decodeToken, encodeToken, markOf } from "../../../hosts/inspect/explorer/token.js";
import { EVERY_BOOT, MISHAP_KINDS } from "../../../hosts/inspect/explorer/variation.js";

// Users keep tokens in their tests. Never change what these mean: add a version.
const VERSION_1 = "v1.h61L4SFk6AfnB_v___8PAgAHwD6sAqCNBgEVRQ";
const VERSION_2 = "v2.h61Lgtsni5N04SFNZOgH5wf7____DwDAPkgDrAIBxBO_-Q";
const VERSION_3 = "v3.AgOsAjwHATKHrUuC2yeLk3ThIU1k6AfnB_v___8PAMA-SAOsAgHEEyUh";
const NOISE = { seed: 4321, costPercent: 100, jitterMicros: 1000, slicePhase: 999, clockStart: 2 ** 32 - 5 };

test("a version 1 token opens, and its seed gives the same numbers", () => {
  expect(decodeToken(VERSION_1)).toMatchObject({
    duration: 1234.567,
    variation: {
      ...NOISE,
      stalls: [
        { boot: 1, task: 0, call: 0, offset: 7, micros: 8000 },
        { boot: EVERY_BOOT, task: 300, call: 0, offset: 100_000, micros: 1 },
      ],
    },
  });
  expect([hash(4321, 1), hash(~4321, 1000)]).toEqual([0.5324992495588958, 0.006084028165787458]);
});

test("a version 1 token opens however long it is, and a stall that it lists for each boot has its last length", () => {
  const stalls = Array.from({ length: 5000 }, (_, boot) => [1, 2, boot === 4999 ? 9 : 3]);
  const bytes = Buffer.from([100, 0, 0, 0, 0, 0, 128 + (5000 % 128), 5000 >> 7, ...stalls.flat()]);
  const check = createHash("sha256").update(bytes).digest().subarray(0, 2);
  const { variation } = decodeToken(`v1.${Buffer.concat([bytes, check]).toString("base64url")}`);
  expect(variation.stalls).toEqual([{ boot: EVERY_BOOT, task: 1, call: 0, offset: 2, micros: 9 }]);
});

test("a version 2 token opens", () => {
  expect(decodeToken(VERSION_2)).toEqual({
    duration: 1234.567,
    kind: markOf("deadlock"),
    source: markOf("export default function main() {}"),
    variation: {
      ...NOISE,
      randomSeed: 77,
      version1Chip: 0,
      stallLimit: 8000,
      stalls: [{ boot: 72, task: 3, call: 300, offset: 1, micros: 2500 }],
      injections: [],
    },
  });
});

test("a version 3 token opens", () => {
  const { variation, ...rest } = decodeToken(VERSION_3);
  expect({ ...rest, variation: { ...variation, injections: [] } }).toEqual(decodeToken(VERSION_2));
  expect(variation.injections.map(({ kind, chance, amount }) => [MISHAP_KINDS[kind], chance, amount])).toEqual([
    ["outage", 300, 60],
    ["reset", 1, 50],
  ]);
});

test("any variation survives a token, which needs no quotes in a shell", () => {
  const stall = fc.record({ boot: fc.nat(), task: fc.nat(), call: fc.nat(), offset: fc.nat(), micros: fc.nat() });
  const variation = fc.record({
    seed: fc.nat(),
    randomSeed: fc.nat(),
    costPercent: fc.nat(),
    jitterMicros: fc.nat(),
    slicePhase: fc.nat(999),
    clockStart: fc.maxSafeNat(),
    version1Chip: fc.nat(1),
    stallLimit: fc.nat(),
    stalls: fc.array(stall, { maxLength: 200, size: "max" }),
    injections: fc.array(fc.record({ kind: fc.constantFrom(6, 7), chance: fc.nat(), amount: fc.nat(100) })),
  });
  const duration = fc.nat().map((micros) => micros / 1000);
  const property = fc.property(fc.record({ duration, kind: fc.nat(), source: fc.nat(), variation }), (each) => {
    expect(encodeToken(each)).toMatch(each.variation.injections.length > 0 ? /^v3\.[\w-]+$/ : /^v2\.[\w-]+$/);
    expect(decodeToken(encodeToken(each))).toEqual(each);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test.each([VERSION_1, VERSION_2, VERSION_3])(
  "a token that is cut anywhere, or has any one letter wrong, is refused: %#",
  (token) => {
    for (let length = 3; length < token.length; length++) {
      expect(() => decodeToken(token.slice(0, length))).toThrow("cut short or mistyped");
      const typo = token.slice(0, length) + (token[length] === "x" ? "y" : "x") + token.slice(length + 1);
      expect(() => decodeToken(typo)).toThrow("cut short or mistyped");
    }
    expect(() => decodeToken(token + "A".repeat(1e6))).toThrow(/^.{0,200}$/);
  },
);

test("a newer token, and what is no token, each get their own error", () => {
  expect(() => decodeToken(VERSION_2.replace("v2", "v4"))).toThrow(/version 4, from a newer xs-rtos. Upgrade/);
  for (const text of ["", "42", "main.ts", "v0.AAAA"]) expect(() => decodeToken(text)).toThrow("is not a replay token");
});
