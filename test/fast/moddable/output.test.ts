import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import { writeOutput } from "../../../hosts/tools/moddable/output-folder.js";
import { sealKernel } from "../../../hosts/tools/moddable/seal.js";
import { parseTarget } from "../../../hosts/tools/moddable/target.js";
import { folderWith, readText } from "../../support/folders.js";

test("a kernel that exports a variable other than due cannot be sealed", () => {
  expect(sealKernel("let due; const a = 1; export { due, a as b };").exports).toEqual(["b"]);
  expect(() => sealKernel("let count; export { count };")).toThrow("the variable count");
});

describe("the output folder", () => {
  const build = (extra = {}) =>
    new Map(
      Object.entries({ "xs-rtos/kernel.js": "k", "xs-rtos/manifest.json": "{}", "manifest.json": "{}", ...extra }),
    );

  test("is refused if it holds a manifest of the user's, or is a file", () => {
    const folder = folderWith({ "manifest.json": "mine" });
    expect(() => writeOutput(folder, build())).toThrow("which it did not write");
    expect(() => writeOutput(join(folder, "manifest.json"), build())).toThrow("is a file");
    expect([readdirSync(folder), readText(folder, "manifest.json")]).toEqual([["manifest.json"], "mine"]);
  });

  test("loses the last build's stale files, and keeps the user's and the dates of unchanged ones", () => {
    const folder = folderWith({ "notes.txt": "" });
    writeOutput(folder, build({ "project/old.c": "" }));
    const date = () => statSync(join(folder, "manifest.json"), { bigint: true }).mtimeNs;
    const before = date();
    writeOutput(folder, build({ "project/new.c": "" }));
    expect([readdirSync(join(folder, "project")), existsSync(join(folder, "notes.txt")), date() === before]).toEqual([
      ["new.c"],
      true,
      true,
    ]);
  });
});

describe("a target", () => {
  test.each([
    ["esp8266", { platform: "esp", nativePort: "esp8266" }],
    ["ESP8266/nodemcu", { platform: "esp/nodemcu", nativePort: "esp8266" }],
    ["esp32/m5stack", { platform: "esp32/m5stack", nativePort: "esp32" }],
    ["esp32/esp32s2", { platform: "esp32/saola_wroom", nativePort: "esp32" }],
    ["pico/pico_w", { platform: "pico/pico_w", nativePort: undefined }],
    ["sim", { platform: "sim" }],
  ])("%s is understood", (text, target) => expect(parseTarget(text)).toMatchObject(target));

  test.each(["esp23", "esp32c3", "esp32/", "", "constructor", "esp32/esp32c4"])(
    "mistyped as %j gets the choices",
    (text) => {
      expect(() => parseTarget(text)).toThrow(/esp32c3, /);
    },
  );
});
