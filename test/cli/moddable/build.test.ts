import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { cli, succeed } from "../../support/commands.js";
import { folderWith, readJson, readText, writeFiles } from "../../support/folders.js";

const BUSY_FIRMWARE = `import { delay, log, spawn } from "xs-rtos";
export default function main() {
  let count = 0;
  const busy = spawn({ name: "busy", priority: 1 }, function* () { for (;;) count++; });
  spawn({ name: "urgent", priority: 2 }, function* () {
    yield* delay(20);
    log("über", count > 0);
    busy.delete();
  });
}`;

/** Runs a Moddable program's main module in Node, on stand-ins for Timer, Time and trace. */
async function runAsModdable(folder, modules) {
  const stubs = {
    time: "export default { get ticks() { return Date.now(); } };",
    timer: "export default { set: (call, ms) => ms < 1000 ? setTimeout(call, ms) : undefined, clear: clearTimeout };",
  };
  for (const [name, code] of Object.entries(stubs)) {
    writeFiles(join(folder, "node_modules", name), {
      "index.js": code,
      "package.json": { type: "module", main: "index.js" },
    });
  }
  writeFiles(folder, { "package.json": { type: "module" }, ...modules });
  const boot = `globalThis.trace = (text) => process.stdout.write(text); (await import("./main.js")).default();`;
  return (await succeed(folder, process.execPath, ["--conditions=moddable", "--input-type=module", "-e", boot])).stdout;
}

test("a build from UTF-16 with CRLF, in a path with spaces, runs and preempts on Moddable's Timer", async () => {
  const project = folderWith({
    "my main.ts": Buffer.from(`\ufeff${BUSY_FIRMWARE.replaceAll("\n", "\r\n")}`, "utf16le"),
  });
  const { status, stderr } = await cli(project, ["build", "my main.ts", "--target", "sim", "--out", "my build"]);
  expect([status, stderr]).toEqual([0, expect.stringContaining("cannot read that path")]);
  const out = join(project, "my build");
  expect(readdirSync(join(out, "xs-rtos"))).toEqual(["kernel.js", "manifest.json"]);
  expect(readText(out, "main.js")).toMatch(/^\/\/@line \d+ ".*my main\.ts"$/m);
  const kernel = {
    "node_modules/xs-rtos/kernel.js": readText(out, "xs-rtos/kernel.js"),
    "node_modules/xs-rtos/package.json": { type: "module", exports: { "./kernel": "./kernel.js" } },
  };
  expect(await runAsModdable(out, kernel)).toContain("über true\n");
});

test("the moddable export condition gives the whole API, and start", async () => {
  const main = `import * as rtos from "xs-rtos"; import { start } from "xs-rtos/moddable";
    export default () => start(() => rtos.spawn({ priority: 1 }, function* () {
      // It runs on the real clock, where a busy computer would earn it a warning.
      rtos.configure({ overrunBudget: Infinity });
      yield* rtos.delay(5);
      rtos.log(Object.keys(rtos));
    }));`;
  const folder = folderWith({});
  for (const part of ["package.json", "dist/moddable"]) {
    cpSync(join(PACKAGE_ROOT, part), join(folder, "node_modules/xs-rtos", part), { recursive: true });
  }
  const api = Object.keys(await import("xs-rtos")).sort();
  expect(JSON.parse(await runAsModdable(folder, { "main.js": main }))).toEqual(api);
});

test.each([
  ["esp8266", "esp", "xs_rtos_esp8266.c"],
  ["esp32/esp32c3", "esp32", "xs_rtos_esp32.c"],
])("the sensor node builds for %s, with its manifest and without unused primitives", async (target, platform, port) => {
  const out = folderWith({}, "build");
  const main = "examples/sensor-node/main.ts";
  expect(await cli(PACKAGE_ROOT, ["build", main, "--target", target, "--out", out])).toMatchObject({
    status: 0,
    stdout: "",
  });

  const own = readJson(PACKAGE_ROOT, "examples/sensor-node/manifest.json");
  expect(readJson(out, "manifest.json")).toMatchObject({
    ...own,
    include: expect.arrayContaining(["./xs-rtos/manifest.json"]),
    modules: { "xs-rtos/main": "./main.js" },
    creation: { main: "xs-rtos/main" },
  });
  const { preload, platforms } = readJson(out, "xs-rtos/manifest.json");
  expect([preload, Object.keys(platforms)]).toEqual([["xs-rtos/kernel"], [platform, "..."]]);
  expect(readdirSync(join(out, "xs-rtos", platforms[platform].include, ".."))).toContain(port);
  const portFolder = join(out, "xs-rtos", platforms[platform].include, "..");
  const setup = readJson(portFolder, "manifest.json").modules["setup/xs-rtos"];
  expect(readText(portFolder, `${setup}.js`)).toContain("xs_rtos_boot");
  expect(readText(out, "main.js")).toMatch(/^import WiFi from .embedded:network\/interface\/wifi/m);
  const kernel = readText(out, "xs-rtos/kernel.js");
  expect([
    /class Mutex/.test(kernel),
    /class (EventGroup|StreamBuffer|Pool|MqttConnection|SerialPort)|_uart/.test(kernel),
  ]).toEqual([true, false]);
});

test("without a manifest, Moddable's IO is included, and other imports are warned of", async () => {
  const main = `import "embedded:io/digital"; import "sntp"; import "text/decoder"; import "timer"; export default function () {}`;
  const project = folderWith({ "main.js": main });
  const { stderr } = await cli(project, ["build", "main.js", "--target", "esp32"]);
  expect(stderr).toMatch(/main\.js:1: warning: "text\/decoder" .* Add "\$\(MODDABLE\)\/modules\/data\/text\/decoder\//);
  expect(stderr).not.toContain("sntp");
  expect(readJson(project, "build/manifest.json").include).toContain("$(MODDABLE)/modules/io/manifest.json");
});

test.each([
  ["a compile error", BUSY_FIRMWARE.replace("yield* delay", "delay"), "build", /main\.ts:6/],
  [
    "an output path through a file",
    "export default async function () { await 2; }",
    "main.ts/build",
    /^ENOTDIR.*Check the path/,
  ],
])("%s gets a message, and nothing is written", async (_, source, out, message) => {
  const project = folderWith({ "main.ts": source });
  const { status, stderr } = await cli(project, ["build", "main.ts", "--target", "esp32", "--out", out]);
  expect([status, stderr, readdirSync(project)]).toEqual([1, expect.stringMatching(message), ["main.ts"]]);
});

test.each([[["--target", "esp23"]], [[]], [["--taget", "esp32"]]])(
  "a target given as %j gets the choices from the CLI",
  async (flags) => {
    expect(await cli(PACKAGE_ROOT, ["build", "main.ts", ...flags])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("esp32/esp32c3"),
    });
  },
);
