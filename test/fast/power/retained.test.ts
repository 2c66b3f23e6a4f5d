import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { deepSleep, retained, saveRetained } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

/** Runs `action` as a boot that finds `memory`, and gives its result, its warnings and the memory that it leaves. */
function boot<T>(memory: ArrayLike<number>, action: () => T, target = "none") {
  const simulation = simulate(() => {}, { target, devices: ({ power }) => power.retainedMemory.set(memory) });
  const result = action();
  const warnings = simulation.warnings.map(({ kind, message }) => `${kind}: ${message}`);
  return { result, warnings, memory: simulation.devices.power.retainedMemory };
}

const saving = (name: string, initial: object, changes: object) => () => {
  Object.assign(retained(name, initial), changes);
  saveRetained();
};

const INITIAL = { count: 0, label: "", readings: [], levels: new Int16Array(2), last: null };
const CHANGES = {
  count: 70_000,
  label: "21 °C",
  readings: [{ at: -5, value: 0.5 }, { at: 7, value: 0.1 }, true, false, undefined],
  levels: Int16Array.of(-2, 300),
};
const FORMAT_1 =
  "815af90478017500046e6f64657796545c62000a050005636f756e7404f0a20400056c6162656c0805323120b00143000872656164696e67" +
  "7309050a02000261740505000576616c7565060000003f0a02042705079a9999999999b93f03020000066c6576656c730e02feff2c010004" +
  "6c61737401000000";

test("memory in format 1 opens whole, and is still what is written", () => {
  const stored = Buffer.from(FORMAT_1, "hex");
  const { result, warnings } = boot(stored, () => retained("node", INITIAL));
  const { memory } = boot([], saving("node", INITIAL, CHANGES));
  expect(Buffer.from(memory.subarray(0, (memory[6] + 3) & ~3)).toString("hex")).toBe(FORMAT_1);
  expect({ result, warnings }).toEqual({ result: { ...INITIAL, ...CHANGES }, warnings: [] });
});

test("every value comes back as it was", () => {
  const text = fc.string({ unit: "binary", maxLength: 4 });
  const values = [
    fc.double(),
    fc.float(),
    fc.integer(),
    fc.nat(2 ** 32),
    fc.boolean(),
    fc.constantFrom(null, undefined),
    text,
  ];
  const value = fc.anything({
    maxDepth: 3,
    maxKeys: 3,
    key: text,
    values: [...values, fc.int32Array({ maxLength: 3 })],
  });
  fc.assert(
    fc.property(value, (kept) => {
      const { memory } = boot([], saving("a", { kept: null }, { kept }));
      expect(boot(memory, () => retained("a", { kept: null })).result).toEqual({ kept });
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a flip of any one bit gives the initial value and a warning", () => {
  const { memory } = boot([], saving("a", { count: 0 }, { count: 300 }));
  for (let bit = 0; bit < memory[6] * 8; bit++) {
    const corrupt = memory.with(bit >> 3, memory[bit >> 3] ^ (1 << (bit & 7)));
    const { result, warnings } = boot(corrupt, () => retained("a", { count: 0 }));
    expect({ bit, result, warnings }).toEqual({
      bit,
      result: { count: 0 },
      warnings: [expect.stringMatching(/corrupt/)],
    });
  }
});

test.each([
  { count: 0, inner: { on: false }, added: 0 },
  { count: "", inner: { on: false } },
  { count: 0, inner: { off: false } },
  { count: 0, inner: [false] },
])("a firmware whose shape is %j starts afresh, with a warning", (initial) => {
  const { memory } = boot([], saving("a", { count: 0, inner: { on: false } }, { count: 5 }));
  expect(boot(memory, () => retained("a", { inner: { on: true }, count: 1 })).result.count).toBe(5);
  expect(boot(memory, () => retained("a", initial))).toMatchObject({
    result: initial,
    warnings: ['retained: retained("a") was saved with another shape, so it starts afresh.'],
  });
});

test("what a boot does not ask for is kept while there is room, and dropped with a warning", () => {
  const first = boot([], saving("old", { text: "" }, { text: "x".repeat(200) }), "esp8266");
  const second = boot(first.memory, saving("new", { text: "" }, { text: "y" }), "esp8266");
  expect(boot(second.memory, () => retained("old", { text: "" }).text.length, "esp8266").result).toBe(200);
  const third = boot(second.memory, saving("new", { text: "" }, { text: "y".repeat(200) }), "esp8266");
  expect(third.warnings).toEqual([expect.stringMatching(/"old".*dropped to make room/)]);
});

test("too much is refused with each size, and neither sleeps nor changes what was saved", () => {
  const { memory } = boot([], saving("a", { text: "" }, { text: "kept" }), "esp8266");
  const after = boot(
    memory,
    () => {
      expect(() => retained("big", { bytes: new Uint8Array(600) })).toThrow(
        /retains \d+ bytes, but retained\("big"\) takes 6\d\d/,
      );
      retained("a", { text: "" }).text = "x".repeat(600);
      expect(() => deepSleep({ ms: 1 })).toThrow(/retained\("a"\) takes 6\d\d/);
    },
    "esp8266",
  );
  expect(after.memory).toEqual(memory);
});

test("misuse names the object and the key", () => {
  const loop: any = {};
  loop.self = loop;
  boot([], () => {
    expect(() => retained("a", [])).toThrow(/retained\("a"\): the initial value must be a plain object/);
    expect(() => retained("a", { seen: new Set() })).toThrow(
      /retained\("a"\) has a value at "seen" that cannot be kept/,
    );
    expect(() => retained("a", loop)).toThrow(/nested more than 6 deep at "self"/);
    const initial = { items: [] as number[] };
    retained("a", initial).items.push(1);
    expect([initial, retained("a", initial)]).toEqual([{ items: [] }, { items: [1] }]);
    expect(() => retained("a", { other: 0 })).toThrow(/exists already, with another shape/);
  });
});
