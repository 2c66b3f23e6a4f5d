// A reset at every step of a save leaves all of the old values, or all of the new.
import { readFileSync } from "node:fs";
import { expect, jest, test } from "@jest/globals";
import fc from "fast-check";
import { retained, saveRetained } from "xs-rtos";
import { boot, saving } from "../../support/power/retained.js";
import { runs } from "../properties/runs.js";

/** The memory after a reset at each word of each write that `action` makes, and at last after all of it. */
function* afterEachReset(memory, action: () => unknown, target: string): Generator<Uint8Array> {
  let lengths: number[] = [];
  const spying = ({ power }) => {
    const spy = jest.spyOn(power.port, "writeRetained");
    action();
    lengths = spy.mock.calls.map(([bytes]) => (bytes as ArrayBuffer).byteLength);
  };
  const whole = boot(memory, spying, target).memory;
  for (const [write, length] of lengths.entries()) {
    for (let done = 0; done < length; done += 4) {
      const torn = ({ wiring }) => {
        let writes = 0;
        wiring.mishapAt = () =>
          writes++ === write ? { kind: "reset", amount: (100 * done + 50) / length } : undefined;
        expect(action).toThrow(/been reset/);
      };
      yield boot(memory, torn, target).memory;
    }
  }
  yield whole;
}

/** What the boots after those resets find, each time that it differs from the last, and their warnings. */
function outcomes(memory, action: () => unknown, open: () => unknown, target: string): unknown[] {
  const found: string[] = [];
  for (const left of afterEachReset(memory, action, target)) {
    const { result, warnings } = boot(left, open, target);
    const outcome = warnings.join() || JSON.stringify(result);
    if (outcome !== found.at(-1)) found.push(outcome);
  }
  return found;
}

const texts = (...values) => [...new Set(values.map((value) => JSON.stringify(value)))];

test("on every chip, whatever the two values are", () => {
  const state = fc.record(
    { n: fc.nat(), text: fc.string({ maxLength: 12 }), list: fc.array(fc.integer(), { maxLength: 6 }) },
    { noNullPrototype: true },
  );
  const initial = { n: 0, text: "", list: [] };
  const open = () => retained("a", initial);
  fc.assert(
    fc.property(state, state, fc.constantFrom("esp8266", "esp32", "esp32/esp32h2"), (old, next, target) => {
      const { memory } = boot([], saving("a", initial, old), target);
      expect(outcomes(memory, saving("a", initial, next), open, target)).toEqual(texts(old, next));
    }),
    runs(50, 1),
  );
});

test("at the first save, and at a second reset while the next boot finishes the save", () => {
  const open = () => retained("a", { n: 0 });
  const save = saving("a", { n: 0 }, { n: 300 });
  expect(outcomes([], save, open, "esp8266")).toEqual(texts({ n: 0 }, { n: 300 }));
  const lastTorn = [...afterEachReset([], save, "esp8266")].at(-3);
  const saveMore = () => (open().n++, saveRetained());
  expect(outcomes(lastTorn, saveMore, open, "esp8266")).toEqual(texts({ n: 300 }, { n: 301 }));
});

test.each([0, 1])("on an ESP32, in write %i of a save that changes every byte of a full memory", (write) => {
  const initial = { bytes: new Uint8Array(2020) };
  const { memory } = boot([], saving("a", initial, { bytes: new Uint8Array(2020).fill(1) }), "esp32");
  expect(memory[6] + 256 * memory[7]).toBeGreaterThan(2044);
  const torn = ({ wiring }) => {
    let writes = 0;
    wiring.mishapAt = () => (writes++ === write ? { kind: "reset", amount: 50 } : undefined);
    expect(saving("a", initial, { bytes: new Uint8Array(2020).fill(2) })).toThrow(/been reset/);
  };
  const { result } = boot(boot(memory, torn, "esp32").memory, () => retained("a", initial), "esp32");
  expect([...new Set(result.bytes)]).toEqual([1 + write]);
});

// The first release saved it on an ESP8266, whose memory it fills but for 6 bytes.
const stored = Buffer.from(JSON.parse(readFileSync("test/fast/released/retained-1.json", "utf8")).esp8266, "hex");
const openBoth = () => ({
  log: retained("log", { taken: 0, values: new Int16Array(126) }),
  plan: retained("plan", { due: 0, site: "" }),
});
const asStored = () => ({
  log: { taken: 1000, values: Int16Array.from({ length: 126 }, (_, index) => 7 * index - 300) },
  plan: { due: 1893456000000, site: "north field, gate 2" },
});

test("memory that the first release saved opens whole, even if the first save after the upgrade is cut", () => {
  const sample = ({ log, plan }) => {
    log.values[log.taken++ % 126] = 215;
    plan.due += 300_000;
    return { log, plan };
  };
  const save = () => (sample(openBoth()), saveRetained());
  expect(outcomes(stored, save, openBoth, "esp8266")).toEqual(texts(asStored(), sample(asStored())));
});

test("a stored journal of version 1 finishes its save", () => {
  const record = [0x0b5b64c0, 0x00180178, 0x29386101, 0x00089779, 0x0100010a, 0x02ac046e];
  const words = new Uint32Array(110);
  words.set(record.slice(0, 2));
  words.set([0x00060000, ...record, 0x016a0007], 102);
  const { result, warnings } = boot(new Uint8Array(words.buffer), () => retained("a", { n: 0 }), "esp8266");
  expect([result, warnings]).toEqual([{ n: 300 }, []]);
});

test("a save that changes more than an ESP8266's journal holds is at worst known to be corrupt", () => {
  const fill = ({ log, plan }) => (log.values.fill(1), { log, plan });
  const [before, after] = texts(asStored(), fill(asStored()));
  const found = outcomes(stored, () => (fill(openBoth()), saveRetained()), openBoth, "esp8266");
  expect(found).toEqual([before, expect.stringMatching(/is corrupt/), after]);
});
