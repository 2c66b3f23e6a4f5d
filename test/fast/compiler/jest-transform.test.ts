import { join } from "node:path";
import { expect, jest, test } from "@jest/globals";
import { readSourceText } from "../../../hosts/project/source-text.js";
import transform from "../../../hosts/tools/jest/transform.js";
import { folderWith, writeFiles } from "../../support/folders.js";
import { gain, offset } from "./fixtures/calibration.js";
import { reading } from "./fixtures/sensor.js";

jest.mock("./fixtures/sensor.js", () => ({ reading: 21 })).unmock("./fixtures/calibration.js");

const options = { configString: "{}", instrument: false, supportsStaticESM: false };

test("jest.mock() runs before the imports above it", () => {
  expect([reading, gain, offset]).toEqual([21, 2, 42]);
});

test("import.meta names the source file", () => {
  expect(import.meta.url).toMatch(/^file:.*\/test\/fast\/compiler\/jest-transform\.test\.ts$/);
});

test.each([
  ["a file that it imports through another", "driver.ts"],
  ["the project's own declarations", "native.d.ts"],
])("a file is compiled afresh after a change to %s", (_name, changed) => {
  const declare = (result: string) => ({
    "driver.ts": `export declare function read(): ${changed === "driver.ts" ? result : "number"};`,
    "native.d.ts": `declare function poll(): ${changed === "native.d.ts" ? result : "number"};`,
  });
  const folder = folderWith({
    "tsconfig.json": "{}",
    "main.ts": 'import { read } from "./barrel.js";\nread();\npoll();',
    "barrel.ts": 'export * from "./driver.js";',
    "unrelated.ts": "",
    ...declare("number"),
  });
  const file = join(folder, "main.ts");
  const text = readSourceText(file);
  const key = transform.getCacheKey(text, file, options);
  expect(transform.process(text, file, options).code).toContain("poll()");

  writeFiles(folder, { "unrelated.ts": "export {};" });
  expect(transform.getCacheKey(text, file, options)).toBe(key);

  writeFiles(folder, { [changed]: declare('import("xs-rtos").Op<number>')[changed] });
  expect(transform.getCacheKey(text, file, options)).not.toBe(key);
  expect(() => transform.process(text, file, options)).toThrow("does nothing without yield*");
});
