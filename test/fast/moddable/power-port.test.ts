import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { buildFirmware } from "../../../hosts/tools/moddable/build-firmware.js";
import { usesPower } from "../../../hosts/tools/moddable/power-port.js";
import { parseTarget } from "../../../hosts/tools/moddable/target.js";
import { folderWith, readText } from "../../support/folders.js";

test.each([
  ["configure({ timeSlice: 5 })", "esp32", false],
  ["configure({ lightSleep: true })", "esp32", true],
  ["retained('state', {})", "esp8266", true],
  ["deepSleep({ ms: 1 })", "sim", false],
  ["log(new MqttConnection({ host: 'b', id: 'n', clean: false }))", "esp8266", false],
])("a build of %s for %s has the chip's power port: %s", async (call, target, hasPort) => {
  const folder = folderWith({
    "main.js": `import * as rtos from "xs-rtos"; import { MqttConnection } from "xs-rtos/net"; export default () => rtos.${call};`,
  });
  await buildFirmware(join(folder, "main.js"), parseTarget(target), join(folder, "out"), { typeCheck: false });
  expect(readText(folder, "out/xs-rtos/kernel.js").includes("xs_rtos_deep_sleep")).toBe(hasPort);
});

const named = (code) => `import { configure, log } from "xs-rtos";\n${code}`;

test.each([
  [named('configure({ mode: "hybrid", onIdle() {} }); log("lightSleep"); // lightSleep'), false],
  [named("let settings: Parameters<typeof configure>[0]; radio.configure(settings);"), false],
  ['import { configure } from "./radio.js"; configure({ lightSleep: true });', false],
  [named("configure({ lightSleep });"), true],
  [named('configure({ "lightSleep": true });'), true],
  [named("configure(preloaded);"), true],
  [named("configure({ ...JSON.parse(stored) });"), true],
  [named("configure({ [name]: true });"), true],
  [named("all.forEach(configure);"), true],
  [named("export { configure };"), true],
  ['import { configure as set } from "xs-rtos"; set(config.kernel);', true],
  ['import * as rtos from "xs-rtos"; const { configure } = rtos;', true],
  ['export * from "xs-rtos";', true],
  ['require("xs-rtos").configure(settings);', true],
  [Buffer.from(`\ufeff${named("configure({ lightSleep: true });")}`, "utf16le"), true],
])("light sleep may be turned on by source %#", (source, expected) => {
  const files = [join(folderWith({ "main.ts": source }), "main.ts")];
  expect(usesPower({ kernel: { map: '{ "sources": [] }' }, files })).toBe(expected);
});
