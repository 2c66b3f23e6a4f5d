/** What the linker makes of others' code. test/package/every-host compares the hosts. */
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { compileFunction } from "node:vm";
import { expect, test } from "@jest/globals";
import { bundleForNode } from "../../../hosts/link/bundle.js";
import { folderWith, writeFiles } from "../../support/folders.js";

const link = (folder, main = "main.js") =>
  bundleForNode({ file: join(folder, main), typeCheck: false, preemption: false });

async function resultOf(folder, main?) {
  const exports: any = {};
  compileFunction((await link(folder, main)).code, ["exports"])(exports);
  return exports.default();
}

test("of a package, only what is referred to is linked, also through a namespace", async () => {
  const folder = folderWith({
    "main.js":
      'import * as kit from "kit"; import { unit } from "./units.json"; export default () => kit.used() + unit;',
    "units.json": { unit: "V", other: "an unused value" },
    "node_modules/kit/package.json": { type: "module", sideEffects: false },
    "node_modules/kit/index.js": 'export * from "./a.js"; export * from "./b.js";',
    "node_modules/kit/a.js": 'export const used = () => 3; export const idle = () => "an unused function";',
    "node_modules/kit/b.js": "export const table = JSON.parse('\"an unused file\"');",
  });
  expect((await link(folder)).code).not.toContain("an unused");
  expect(await resultOf(folder)).toBe("3V");
});

test("a module that two packages share becomes a function only where it would load out of turn", async () => {
  const folder = folderWith({
    "main.js": 'import { a } from "a"; import { b } from "b"; export default () => [a(), b()];',
    "node_modules/shared/index.js": 'export const used = () => 1, idle = () => "an unused function";',
    "node_modules/a/index.js": 'import { used } from "shared"; import "./own.js"; export const a = used;',
    "node_modules/a/own.js": "Object.keys(globalThis).join();",
    "node_modules/b/index.js": 'export { used as b } from "shared";',
  });
  expect((await link(folder)).code).not.toContain("__esm");
  writeFiles(folder, { "node_modules/a/index.js": 'import "./own.js"; export { used as a } from "shared";' });
  expect((await link(folder)).code).toContain("__esm");
  expect((await link(folder)).code).not.toContain("an unused");
  expect(await resultOf(folder)).toEqual([1, 1]);
});

test("a namespace that is handed on, or imported on demand, is whole", async () => {
  const folder = folderWith({
    "main.js": `import * as kit from "kit";
      export default async () => [Object.keys(kit), (await import("later")).two, (await import("old")).three];`,
    "node_modules/kit/index.js": "export const a = 1, b = 2;",
    "node_modules/later/index.js": "export const two = 2;",
    "node_modules/old/index.js": "exports.three = 3;",
  });
  expect(await resultOf(folder)).toEqual([["a", "b"], 2, 3]);
});

test("the project's own CommonJS can be its main file, and shares its ES modules", async () => {
  const folder = folderWith({
    "package.json": { type: "module" },
    "main.cjs":
      'module.exports = () => [require("./count.js").next(), require("./old.js")(), require("./user.js").use()];',
    "old.js": 'module.exports = () => require("./count.js").next();',
    "user.js": 'import old from "./old.js"; export const use = () => old();',
    "count.js": "let count = 0; export const next = () => ++count;",
  });
  expect(await resultOf(folder, "main.cjs")).toEqual([1, 2, 3]);
});

test("a linked package has the entry that an installed one would", async () => {
  const folder = folderWith({
    "main.js": 'export { default } from "shared";',
    "shared/package.json": { type: "module", main: "node.js", browser: "board.js" },
    "shared/node.js": 'export default () => "node";',
    "shared/board.js": 'export default () => "board";',
    "node_modules/.keep": "",
  });
  symlinkSync(join(folder, "shared"), join(folder, "node_modules/shared"), "junction");
  expect(await resultOf(folder)).toBe("board");
});

test("a package is bundled again once it has changed, or what it lacked is installed", async () => {
  const folder = folderWith({
    "main.js": 'export { default } from "a";',
    "node_modules/a/index.js": 'module.exports = () => { try { return require("b"); } catch { return "alone"; } };',
  });
  const results = [await resultOf(folder)];
  for (const word of ["first", "second"]) {
    writeFiles(folder, { "node_modules/b/index.js": `module.exports = "${word}";` });
    results.push(await resultOf(folder));
  }
  expect(results).toEqual(["alone", "first", "second"]);
});

test.each([
  ['\nrequire("gone");', /a.index\.js:2: error: "gone" is neither installed/],
  ['\nimport "node:fs";', /a.index\.js:2: error: "node:fs" is a module of Node's/],
  ['\nrequire("./addon.node");', /a.index\.js:2: error: "\.\/addon\.node"/],
  ["\nexport const one = ;", /^\/.*a.index\.js:2: error: Unexpected ";"$/],
  ["export const two = 2;", /main\.js:1: error: "one" is not exported by \/.*a.index\.js/],
])("a package with %j is refused, with the file and the line", async (code, message) => {
  const folder = folderWith({
    "main.js": 'import { one } from "a"; export default () => one;',
    "node_modules/a/index.js": `${code}${code.includes("import") ? "export const one = 1;" : ""}`,
    "node_modules/a/addon.node": "",
  });
  await expect(link(folder)).rejects.toThrow(message);
});
