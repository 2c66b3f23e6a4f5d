import { describe, expect, test } from "@jest/globals";
import store from "embedded:storage/key-value";
import Preference from "preference";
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

  test("a write that fails, or does not fit, leaves the old value", () => {
    const { storage } = emptyBoard().devices;
    Preference.set("node", "n", 1);
    storage.fail();
    expect(() => Preference.set("node", "n", 2)).toThrow("nvs set fail");
    expect(() => Preference.set("node", "n", new ArrayBuffer(30_000))).toThrow("storage are full");
    expect([Preference.get("node", "n"), storage.writes]).toEqual([1, 1]);
    for (let i = 0; i < 100; i++) Preference.set("node", "n", new ArrayBuffer(1000));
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
