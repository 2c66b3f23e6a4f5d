import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { bundle, bundleForNode } from "../../../hosts/link/bundle.js";
import { builtFile } from "../../../hosts/project/package-files.js";
import { buildFirmware } from "../../../hosts/tools/moddable/build-firmware.js";
import { parseTarget } from "../../../hosts/tools/moddable/target.js";
import { folderWith, readJson, readText } from "../../support/folders.js";

const typeCheck = false;
const PLAIN = "export default () => {};";
const CLOCK = 'import { syncClock } from "xs-rtos/net"; export default () => syncClock({ host: "time.test" });';
const OWN_SETUP = { modules: { "~": "$(BUILD)/devices/esp32/setup/network" } };

test.each([
  ["no network", PLAIN, "esp32", [], {}, []],
  ["only ssid=", PLAIN, "esp8266", ["ssid=Home"], {}, ["set-up"]],
  ["syncClock", CLOCK, "esp8266", [], {}, ["sockets", "radio", "set-up"]],
  ["syncClock", CLOCK, "sim", ["ssid=Home"], {}, ["sockets"]],
  ["a set-up of its own", CLOCK, "esp32", ["ssid=Home"], OWN_SETUP, ["sockets", "radio"]],
])("a build with %s gets what it needs, and no more (%#)", async (_, main, target, settings, manifest, parts) => {
  const folder = folderWith({ "main.js": main, "manifest.json": manifest });
  const out = join(folder, "out");
  const { missing } = await buildFirmware(join(folder, "main.js"), parseTarget(target), out, { settings, typeCheck });
  const [kernel, { include }] = [readText(out, "xs-rtos/kernel.js"), readJson(out, "manifest.json")];
  const setup = include.find((path) => path.endsWith("manifest_network.json"));
  const has = {
    sockets: kernel.includes("embedded:io/socket/udp") && include.includes("$(MODDABLE)/modules/io/manifest.json"),
    radio: kernel.includes("xs_rtos_radio_off"),
    "set-up": setup && existsSync(join(out, setup)),
  };
  expect([missing, Object.keys(has).filter((name) => has[name])]).toEqual([[], parts]);
});

test("an emulated board asks for the port only if the firmware does", async () => {
  const entry = `import main from "firmware";
    import { runFirmware } from ${JSON.stringify(builtFile("ports/emulated/run-firmware"))};
    runFirmware(main);`;
  const { kernel } = await bundle({ file: join(folderWith({ "main.js": PLAIN }), "main.js"), entry, typeCheck });
  expect(kernel.code.match(/xs-rtos:(power|network)/g)).toEqual(["xs-rtos:power"]);
});

test("a chip with no Wi-Fi is refused alike in a run and in a build", async () => {
  const folder = folderWith({ "main.js": CLOCK });
  const [file, target] = [join(folder, "main.js"), parseTarget("esp32/esp32h2")];
  const refusal = "The esp32h2 has no Wi-Fi, which xs-rtos/net needs.";
  await expect(bundleForNode({ file, target, typeCheck })).rejects.toThrow(refusal);
  await expect(buildFirmware(file, target, join(folder, "out"), { typeCheck })).rejects.toThrow(refusal);
});
