/** What a build makes of a project's own modules, and of what it cannot find. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { bundleForNode } from "../../../hosts/link/bundle.js";
import { buildFirmware } from "../../../hosts/tools/moddable/build-firmware.js";
import { parseTarget } from "../../../hosts/tools/moddable/target.js";
import { folderWith, readJson, readText } from "../../support/folders.js";

async function build(files, options = {}) {
  const folder = folderWith(files);
  const main = Object.keys(files).find((name) => /main\.[jt]s$/.test(name));
  const out = join(folder, "out");
  const built = await buildFirmware(join(folder, main), parseTarget("esp32"), out, options);
  return { ...built, out, manifest: readJson(out, "manifest.json") };
}

test("a module that is imported by name is compiled, and one that a Worker shares is also left to the SDK", async () => {
  const { out, manifest, missing } = await build({
    "manifest.json": {
      include: "$(MODULES)/base/worker/manifest.json",
      modules: { "*": ["./main", "./blink", "./shared", "./work"] },
    },
    "main.js": `import Worker from "worker"; import { blink } from "blink"; import { limit } from "./shared.js";
      export default () => { new Worker("work").postMessage(limit); blink(); };`,
    "blink.js":
      'import { delay, spawn } from "xs-rtos"; export const blink = () => spawn({}, function* () { yield* delay(5); });',
    "shared.js": "export const limit = 3;",
    "work.js": 'import { limit } from "shared";\nimport "xs-rtos";\nsetInterval(() => limit, 5);',
  });
  expect(manifest.modules["*"]).toEqual(["./project/shared", "./project/work"]);
  expect(readText(out, "main.js")).toContain("$delay(5");
  expect(readText(out, "xs-rtos/kernel.js")).toContain("globalThis.setInterval");
  expect(missing).toMatchObject([{ name: "xs-rtos", place: expect.stringMatching(/work\.js:2$/) }]);
});

test("a variable above the project, local typings and a font's characters go with the build", async () => {
  const { out, manifest } = await build({
    "app/main.ts": 'import { pin } from "pins"; export default () => pin + BOARD_REVISION;',
    "app/manifest.json": {
      build: { LIB: "../lib" },
      modules: { "*": "$(LIB)/pins" },
      typescript: { tsconfig: { compilerOptions: { types: ["./board"] } } },
      resources: { "*-mask": [{ source: "./font", size: 12, characterFiles: "./letters.txt" }] },
    },
    "app/board.d.ts": "declare const BOARD_REVISION: number;",
    "app/font.ttf": "",
    "app/letters.txt": "abc",
    "lib/pins.js": 'export const pin = native("xs_pin")();',
    "lib/pins.c": "",
  });
  expect(manifest).toMatchObject({
    modules: { "*": "./project/_up/lib/pins" },
    typescript: { tsconfig: { compilerOptions: { types: ["./project/board"] } } },
    resources: { "*-mask": [{ source: "./project/font", characterFiles: ["./project/letters.txt"] }] },
  });
  const copies = ["_up/lib/pins.js", "_up/lib/pins.c", "board.d.ts", "letters.txt"];
  expect(copies.filter((name) => !existsSync(join(out, "project", name)))).toEqual([]);
});

test("manifests that are certain are included, others are named, and type errors can be let through", async () => {
  const files = {
    "manifest.json": {},
    "main.ts": `import Time from "time";\nimport Worker from "worker";
      export default (): string => [Time.microseconds, device.network.mqtt, Worker];`,
  };
  await expect(build(files)).rejects.toThrow("error TS");
  const { manifest, missing } = await build(files, { typeCheck: false });
  expect(manifest.include.slice(2)).toEqual([
    "$(MODDABLE)/modules/io/manifest.json",
    "$(MODDABLE)/modules/base/microseconds/manifest.json",
    "$(MODDABLE)/examples/io/tcp/mqttclient/manifest_mqttclient.json",
    "./xs-rtos/moddable/manifest_network.json",
    "./xs-rtos/sdkconfig/manifest.json",
  ]);
  expect(missing).toMatchObject([
    {
      place: expect.stringMatching(/main\.ts:2$/),
      problem: expect.stringContaining("modules/base/worker/manifest.json"),
    },
  ]);
});

test("npm's crc has its own types, unless the manifest includes Moddable's", async () => {
  const folder = (manifest) =>
    folderWith({
      "manifest.json": manifest,
      "main.ts": 'import { crc32 } from "crc"; export default () => crc32();',
      "node_modules/crc/index.js": "exports.crc32 = () => 1;",
      "node_modules/crc/index.d.ts": "export function crc32(): number;",
    });
  await expect(bundleForNode({ file: join(folder({}), "main.ts") })).resolves.toMatchObject({ externals: [] });
  const moddables = folder({ include: "$(MODULES)/data/crc/manifest.json" });
  await expect(bundleForNode({ file: join(moddables, "main.ts") })).rejects.toThrow("has no exported member");
});

test.each([
  ['import "./gone.js";', /main\.js:2: error: "\.\/gone\.js" is not there/],
  ['import "node:fs";', /main\.js:2: error: "node:fs" is a module of Node's/],
  ['import "left-pad";', /main\.js:2: error: "left-pad" .* Install it with npm/],
  ['import "./bad.json";', /bad\.json:1: this is not valid JSON/],
  ["function main() {}\nconst queue = new Map();", /has no main/],
])("%s stops a run", async (line, message) => {
  const folder = folderWith({ "main.js": `\n${line}`, "bad.json": "{" });
  const entry = 'import main from "firmware"; main();';
  await expect(
    bundleForNode({ file: join(folder, "main.js"), entry, typeCheck: false, preemption: false }),
  ).rejects.toThrow(message);
});
