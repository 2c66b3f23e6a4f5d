import { readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, jest, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { cli, run } from "../../support/commands.js";
import { folderWith, readText, writeFiles } from "../../support/folders.js";

jest.setTimeout(600_000);

const latin1 = (text: string) => Buffer.from(text, "latin1");
const marked = (json: object) => `\ufeff${JSON.stringify(json)}`;

const folder = folderWith({
  "package.json": marked({ name: "node", type: "module" }),
  "jest.config.json": { preset: "xs-rtos" },
  "tsconfig.json": latin1('// für XS\n{ "extends": "./base.json" }'),
  "base.json": Buffer.from('\ufeff{ "compilerOptions": { "strict": true } }', "utf16le"),
  "manifest.json": marked({ modules: { "*": ["./drivers/*"] }, preload: "thermometer" }),
  "drivers/thermometer.js": latin1("/* in °C */\nexport default 21;"),
  "units.json": Buffer.from(marked({ unit: "°C" }), "utf16le"),
  "node_modules/marked/package.json": marked({ main: "lib/code.js", types: "types.d.ts" }),
  "node_modules/marked/lib/code.js": latin1("// © 1999\nexports.word = 'marked';"),
  "node_modules/marked/types.d.ts": "export const word: string;",
  "node_modules/plain/package.json": { main: "code.js" },
  "node_modules/plain/code.js": "exports.other = 'plain';",
  "world.js": latin1("// 21 °C\nexport default () => {};"),
  "main.ts": latin1(`import { log } from "xs-rtos"; // °C
    import reading from "thermometer";
    import { word } from "marked";
    import { other } from "plain";
    import units from "./units.json";
    export default () => log(reading, units.unit, word, other);`),
  "string.ts": latin1('// °C\nexport default () => "°C";'),
  "string.json": latin1('{\n"unit": "°C" }'),
  "main.test.js": latin1(`import { simulate } from "xs-rtos/simulator"; // °C
    import main from "./main.js";
    test("runs", () => expect(simulate(main).logs).toEqual(["21 \\xb0C marked plain"]));
    test.each(["string.ts", "string.json"])("refuses %s", (file) =>
      expect(() => require("./" + file)).toThrow(file + ":2: this is not valid UTF-8"));`),
});

test("a project with code pages in its comments, and byte-order marks, runs", async () => {
  const result = await cli(folder, ["run", "main.ts", "--devices", "world.js"]);
  expect(result).toMatchObject({ status: 0, stdout: "21 °C marked plain\n" });
});

test("it builds, and the SDK is given the manifest's module as UTF-8", async () => {
  expect(await cli(folder, ["build", "main.ts", "--target", "esp32"])).toMatchObject({ status: 0 });
  const files = readdirSync(join(folder, "build"), { recursive: true, encoding: "utf8" });
  const copy = files.find((name) => name.endsWith("thermometer.js"))!;
  expect(readText(folder, "build", copy)).toBe("/* in \ufffdC */\nexport default 21;");
});

test("a code page in a string is refused with its file and line", async () => {
  const { status, stderr } = await cli(folder, ["explore", "string.ts"]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^\S.*string\.ts:2: this is not valid UTF-8.*\n +export default \(\) => "\ufffdC";\n$/);
});

test("a package.json that is not JSON stops the build only where it is a package's", async () => {
  const files = { "package.json": "", "main.js": 'import "dep"; export default () => {};' };
  const project = folderWith({
    ...files,
    "node_modules/dep/index.js": "",
    "node_modules/dep/package.json": '{\n"a": 1,}',
  });
  const { status, stderr } = await cli(project, ["run", "main.js", "--no-type-check"]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^\S.*dep\/package\.json:2: this is not valid JSON.*\n$/);
});

test("jest reads the same", async () => {
  // Jest itself refuses a project's package.json with a byte-order mark.
  writeFiles(folder, { "package.json": { name: "node", type: "module" } });
  symlinkSync(PACKAGE_ROOT, join(folder, "node_modules/xs-rtos"), "junction");
  const words = [join(PACKAGE_ROOT, "node_modules/jest/bin/jest.js"), "--cacheDirectory", join(folder, "cache")];
  expect(await run(folder, process.execPath, words)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("3 passed"),
  });
});
