import { afterEach, expect, jest, test } from "@jest/globals";
import { kindOf } from "../../../src/core/checks.js";
import { copyOf } from "../../../src/power/retained-values.js";

jest.mock("timer", () => ({}), { virtual: true });
jest.mock("time", () => ({}), { virtual: true });
Object.assign(globalThis, { native: () => () => 0 });

const CLASSES = Object.getOwnPropertyNames(globalThis)
  .filter((name) => /^(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/.test(name))
  .map((name) => globalThis[name]);

afterEach(() => {
  jest.restoreAllMocks();
  for (const { prototype } of CLASSES) delete prototype[Symbol.toStringTag];
});

test.each(["native", "timer"])("the %s port tells typed arrays apart without the stripped getter", async (port) => {
  jest.resetModules();
  await import(`../../../ports/moddable/${port}-start.js`);
  const parents = new Set(CLASSES.map(({ prototype }) => Object.getPrototypeOf(prototype)));
  const getters = [...parents].map((parent) => jest.spyOn(parent, Symbol.toStringTag, "get"));

  const kinds = CLASSES.map((Class) => kindOf(new Class(1)));
  const copy = copyOf(Int16Array.of(-5));
  const calls = getters.flatMap((getter) => getter.mock.calls).length;

  expect({ kinds, copy, calls }).toEqual({ kinds: CLASSES.map(({ name }) => name), copy: Int16Array.of(-5), calls: 0 });
});
