import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { cli } from "../../support/commands.js";
import { folderWith, readJson } from "../../support/folders.js";

const RECORDER = `#!${process.execPath}
const call = { parameters: process.argv.slice(2), folder: process.cwd(), port: process.env.UPLOAD_PORT };
console.log(JSON.stringify(call));
process.exitCode = Number(process.env.EXIT_CODE ?? 0);`;

const project = folderWith({
  "main.js": "export default function () {}",
  "manifest.json": { config: { room: "hall" } },
});
const sdk = folderWith(
  Object.fromEntries(["lin", "mac"].map((host) => [`build/bin/${host}/release/mcconfig`, RECORDER])),
  "sdk",
);
const flash = (env, ...parameters) =>
  cli(project, ["flash", "main.js", ...parameters], { HOME: project, PATH: project, ...env });

test("builds where make can read, and calls mcconfig with the port and settings", async () => {
  const settings = ["ssid=My Home", "password=$(x) 'y\""];
  const { status, stdout } = await flash(
    { MODDABLE: sdk, IDF_PATH: sdk },
    "--target",
    "esp32/esp32c3",
    "--port",
    "COM3",
    "--debug",
    ...settings,
  );
  const { parameters, folder, port } = JSON.parse(stdout);
  expect([status, parameters, port]).toEqual([0, ["-d", "-m", "-p", "esp32/esp32c3", ...settings], "COM3"]);
  expect([folder.startsWith(sdk), readJson(folder, "manifest.json").config]).toEqual([true, { room: "hall" }]);
  expect(existsSync(join(project, "build"))).toBe(false);
});

test("ends with mcconfig's exit code", async () => {
  const ESP_BASE = folderWith({ "esp8266-2.3.0/platform.txt": "" });
  const { status, stdout } = await flash({ MODDABLE: sdk, ESP_BASE, EXIT_CODE: "2" }, "--target", "esp8266");
  expect([status, JSON.parse(stdout).parameters]).toEqual([2, ["-m", "-p", "esp"]]);
});

test.each([
  ["the SDK", {}, "esp32", /Moddable SDK was not found: MODDABLE is not set.*npx xs-dev setup`/],
  ["the SDK's folder", { MODDABLE: join(sdk, "gone") }, "esp32", /gone, which does not exist.*xs-dev/],
  ["the SDK's tools", { MODDABLE: folderWith({}, "bare") }, "sim", /mcconfig could not be run.*xs-dev/],
  ["ESP-IDF", { MODDABLE: sdk }, "esp32", /ESP-IDF 6.0.*IDF_PATH is not set.*xs-dev setup --device esp32`/],
  ["the ESP8266's toolchain", { MODDABLE: sdk }, "esp8266", /Arduino core 2.3.0.*xs-dev setup --device esp8266`/],
])("says how to set up %s", async (_, env, target, message) => {
  expect(await flash(env, "--target", target)).toEqual({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

test.each([
  [["--port", "COM3; ls"], "Give a serial port"],
  [["/dev/ttyUSB0"], "Give NAME=VALUE"],
])("refuses %j", async (parameters, message) => {
  expect(await flash({ MODDABLE: sdk }, "--target", "sim", ...parameters)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
  });
});
