import { describe, expect, test } from "@jest/globals";
import store from "embedded:storage/key-value";
import Preference from "preference";
import { simulate } from "xs-rtos/simulator";
import { bytes, emptyBoard, outcomeOf } from "./set-up.js";

describe("Preference", () => {
  test("keeps each type, as a copy, and shares it with the script", () => {
    const { storage } = emptyBoard().devices;
    const buffer = Uint8Array.of(1, 2);
    storage.set("node", "name", "shed");
    for (const [key, value] of Object.entries({ on: true, n: -5, raw: buffer.buffer }))
      Preference.set("node", key, value);
    buffer[0] = 9;
    const get = (key) => Preference.get("node", key);
    expect([get("name"), get("on"), get("n"), bytes(get("raw")), get("other")]).toEqual([
      "shed",
      true,
      -5,
      [1, 2],
      undefined,
    ]);
    Preference.delete("node", "on");
    expect([Preference.keys("node"), storage.get("node", "raw"), storage.writes]).toEqual([
      ["name", "n", "raw"],
      [1, 2],
      4,
    ]);
    expect(emptyBoard().devices.storage.keys("node")).toEqual([]);
  });

  test.each([
    ["a fraction", "k", 1.5, "float unsupported", "float unsupported"],
    ["a time in ms", "k", 2 ** 40, "float unsupported", "float unsupported"],
    ["a typed array", "k", new Uint8Array(1), "unsupported type", "unsupported type"],
    ["15 bytes of name", "k".repeat(15), 1, undefined, undefined],
    ["16 bytes of name", "é".repeat(8), 1, "nvs set fail", undefined],
    ["32 bytes of name", "k".repeat(32), 1, "nvs set fail", "too long"],
    ["62 characters", "k", "x".repeat(62), undefined, undefined],
    ["63 characters", "k", "x".repeat(63), undefined, "can't save prefs"],
    ["4,000 characters", "k", "x".repeat(4000), "nvs set fail", "can't save prefs"],
  ])("%s, on an ESP32 and an ESP8266", (_name, key, value, ...words) => {
    const outcomes = ["esp32", "esp8266"].map((target) => {
      emptyBoard(target);
      return outcomeOf(() => Preference.set("node", key, value));
    });
    expect(outcomes).toEqual(words.map((each) => each && `Error: ${each}`));
  });

  test.each(["esp32", "esp8266", "none"])("on %s, a write that does not fit loses the old value", (target) => {
    const { storage } = emptyBoard(target).devices;
    Preference.set("node", "n", 1);
    storage.fail();
    expect(() => Preference.set("node", "n", 2)).toThrow("the script made the write fail");
    expect([Preference.get("node", "n"), storage.writes]).toEqual([1, 1]);
    expect(() => {
      for (let n = 0; ; n++) Preference.set("node", `r${n}`, n);
    }).toThrow("storage are full");
    expect(() => Preference.set("node", "n", "x".repeat(60))).toThrow("The old value is gone");
    expect(Preference.get("node", "n")).toBeUndefined();
  });

  test.each(["esp32", "esp8266"])("on %s, writes take time, and now and then an erase", (target) => {
    const simulation = emptyBoard(target);
    const times = Array.from({ length: 2000 }, (_, n) => {
      const before = simulation.now;
      Preference.set("node", "n", n);
      return simulation.now - before;
    });
    expect([Math.min(...times) > 0.05, Preference.get("node", "n")]).toEqual([true, 1999]);
    // 2,001 slots fill 16 pages, of which 5 were empty. 341 records of 12 bytes fill a sector.
    expect(times.filter((time) => time > 45).length).toBe(target === "esp32" ? 11 : 5);
  });
});

describe("a power cut in a save", () => {
  /** What the next boot finds, for a cut at each tenth of each of the save's steps. */
  async function outcomes(target, prepare, save, look) {
    const found = new Set();
    for (let step = 1, isCut = true; isCut; step++) {
      for (let tenths = 0; tenths <= 10; tenths++) {
        const simulation = simulate(save, {
          target,
          devices({ storage, flash }) {
            prepare(storage);
            flash.cutPowerAt(step, { progress: tenths / 10, off: Infinity });
          },
        });
        await simulation.runFor(100);
        isCut = simulation.devices.power.state === "off";
        found.add(look(simulation.devices.storage));
      }
    }
    return [...found];
  }
  const count = (storage) => storage.get("node", "n");
  const asPreference = () => Preference.set("node", "n", 2);
  const asKeyValue = () => store.open({ path: "node", format: "int32" }).write("n", 2);

  test.each([
    ["esp32", "a preference", asPreference, [1, undefined, 2]],
    ["esp32", "the key-value store", asKeyValue, [1, 2]],
    ["esp8266", "a preference", asPreference, [1, undefined, -1, -254, -65_534, 2]],
    ["esp8266", "the key-value store", asKeyValue, [1, undefined, -1, -254, -65_534, 2]],
  ])("on %s, in %s", async (target, _name, save, expected) => {
    expect(await outcomes(target, (storage) => storage.set("node", "n", 1), save, count)).toEqual(expected);
  });

  test("on an ESP32, a buffer of several pages is old or new, and its torn chunks take no room", async () => {
    const filled = (byte) => new Uint8Array(9000).fill(byte);
    const look = (storage) => {
      const found = [...new Set(count(storage))].join();
      storage.set("node", "n", filled(3));
      return found;
    };
    const save = () => store.open({ path: "node" }).write("n", filled(2));
    expect(await outcomes("esp32", (storage) => storage.set("node", "n", filled(1)), save, look)).toEqual(["1", "2"]);
  });

  test.each([
    [1, [10]],
    [2, [10, 1, 2, 3, 4, 5, 6, 7, 8, 9]],
  ])("on an ESP8266, in compaction %d, other values are left to the number of %j", async (compaction, expected) => {
    const prepare = (storage) => {
      for (let n = 0; n < 10; n++) storage.set("kept", `${n}`, n);
      // The ten take 120 bytes, and 331 more records of 12 fill the sector.
      for (let n = 0; n < 331 * compaction; n++) storage.set("node", "n", n);
    };
    const left = await outcomes("esp8266", prepare, asPreference, (storage) => storage.keys("kept").length);
    expect(left).toEqual(expected);
  });
});

describe("the key-value store", () => {
  test.each([
    ["uint8", 257, 1],
    ["int8", 200, -56],
    ["uint32", -1, 2 ** 32 - 1],
    ["uint64", -1n, 2n ** 64n - 1n],
    ["string", 12, "12"],
  ])("%s keeps what fits of a value", (format, written, read) => {
    emptyBoard();
    const domain = store.open({ path: "node", format });
    domain.write("k", written);
    expect(domain.read("k")).toBe(read);
    domain.format = "buffer";
    expect(() => domain.read("k")).toThrow("mismatch");
  });

  test("on an ESP32, it needs room for the old value and the new, unless they are equal", () => {
    const { flash } = emptyBoard("esp32").devices;
    const domain = store.open({ path: "node" });
    for (let n = 0; n < 20; n++) domain.write("k", new Uint8Array(9000).fill(n));
    domain.delete("k");
    const large = new Uint8Array(12_000).fill(1);
    domain.write("k", large);
    const { steps } = flash;
    domain.write("k", large);
    expect(flash.steps).toBe(steps);
    expect(() => domain.write("k", large.fill(2))).toThrow("storage are full");
    expect(bytes(domain.read("k"))[0]).toBe(1);
  });

  test("on an ESP32, a string must fit in one page, and domains are never freed", () => {
    emptyBoard("esp32");
    const domain = store.open({ path: "node", format: "string" });
    for (let n = 0; n < 5; n++) domain.write(`k${n}`, "x".repeat(2100));
    expect(() => domain.write("k5", "x".repeat(2100))).toThrow("too scattered");
    for (let n = 1; n < 254; n++) store.open({ path: `d${n}` });
    expect(() => store.open({ path: "another" })).toThrow("254 domains");
  });

  test.each([
    ["esp32", [1, 2]],
    ["esp8266", [undefined, undefined]],
  ])("on %s, it and the preferences read each other's values as %j", (target, expected) => {
    emptyBoard(target);
    const domain = store.open({ path: "node", format: "int32" });
    Preference.set("node", "a", 1);
    domain.write("b", 2);
    expect([domain.read("a"), Preference.get("node", "b")]).toEqual(expected);
  });

  test("reads into a buffer, lists its keys and honours the mode", () => {
    const { storage } = emptyBoard("esp32").devices;
    expect(() => store.open({ path: "node", mode: "r" })).toThrow("ESP_ERR_NVS_NOT_FOUND");
    storage.set("node", "a", [1, 2]);
    storage.set("node", "b", 7, "uint16");
    const domain = store.open({ path: "node/", mode: "r" });
    const into = new Uint8Array(3);
    expect([domain.read("a", into), [...into], [...domain]]).toEqual([2, [1, 2, 0], ["a", "b"]]);
    expect(() => domain.read("a", new Uint8Array(1))).toThrow("buffer too small");
    expect(() => domain.delete("a")).toThrow("read-only");
    domain.close();
    expect(() => domain.read("a")).toThrow(SyntaxError);
    expect(() => storage.set("node", "b", 256, "uint8")).toThrow("fits in uint8");
  });
});
