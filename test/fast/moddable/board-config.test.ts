/** How settings and secrets reach a build, and where they must not. */
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { Resolver } from "../../../hosts/project/resolver.js";
import { buildFirmware } from "../../../hosts/tools/moddable/build-firmware.js";
import { parseTarget } from "../../../hosts/tools/moddable/target.js";
import { folderWith, readText, writeFiles } from "../../support/folders.js";

const READS_CONFIG = 'import config from "mc/config"; export default () => trace(config.key);';
/** Builds of one firmware share a bundle. */
const folder = folderWith({ "main.js": READS_CONFIG, "manifest.json": {} });

async function build(project, settings = [], firmware = "main.js") {
  const out = folderWith({}, "out");
  const built = await buildFirmware(join(project, firmware), parseTarget("esp32"), out, { typeCheck: false, settings });
  const files = readdirSync(out, { recursive: true }).filter((name) => statSync(join(out, name)).isFile());
  return { ...built, out, holding: (text) => files.filter((name) => readText(out, name).includes(text)) };
}

test("mcconfig finds typed settings and secrets over every manifest's, and one ignored file has the secrets", async () => {
  const project = folderWith({
    "main.js": READS_CONFIG,
    "manifest.json": {
      include: "./lib.json",
      modules: { "*": "./*" },
      config: { heater: true, key: "old", room: "hall" },
      platforms: { esp32: { config: { limit: 20, key: "older" } } },
    },
    "lib.json": { config: { pins: [4, 5], mqtt: { port: 1 } } },
    "secrets.example.json": { wifi: "Example", key: "example" },
    "secrets.json": { key: "hunter22", mqtt: { password: "hunter23" } },
  });
  const settings = ["heater=false", "limit=25", "pins=[1]", "wifi=hunter24"];
  const { out, holding, lackOfSecrets } = await build(project, settings);
  // The resolver merges manifests as mcconfig does.
  expect(new Resolver(join(out, "manifest.json")).manifest.config).toEqual({
    heater: false,
    limit: 25,
    pins: [1],
    room: "hall",
    wifi: "hunter24",
    key: "hunter22",
    mqtt: { port: 1, password: "hunter23" },
    led: { rainbow: false },
  });
  expect([holding("hunter"), lackOfSecrets]).toEqual([[join("xs-rtos", "secrets.json")], undefined]);
  expect(holding('"Example"')).toEqual([]);
  expect(readText(out, "xs-rtos/.gitignore")).toBe("secrets.json\n");
  if (process.platform !== "win32") expect(statSync(join(out, "xs-rtos/secrets.json")).mode & 0o077).toBe(0);
});

test.each([
  [{}, undefined, /There is no .*secrets\.json\. Copy secrets\.example\.json to it, .* if the firmware needs any/],
  [{ wifi: "Example", key: "Example" }, undefined, /There is no .*secrets\.json\. Copy .* for "wifi", "key"/],
  [{ mqtt: { user: "Example", password: "Example" } }, { mqtt: { user: "me" } }, /lacks "mqtt\.password"/],
])("with the example %j and the secrets %j, a build says what it lacks", async (example, secrets, message) => {
  writeFiles(folder, { "secrets.example.json": example, ...(secrets && { "secrets.json": secrets }) });
  const { lackOfSecrets, holding } = await build(folder);
  expect([lackOfSecrets, holding("Example")]).toEqual([expect.stringMatching(message), []]);
});

test("a firmware that imports the secrets as a file is not built", async () => {
  const project = folderWith({
    "main.js": 'import secrets from "./secrets.json"; export default () => trace(secrets.key);',
    "secrets.json": { key: "hunter22" },
  });
  await expect(build(project)).rejects.toThrow('is in "mc/config" already');
});
