import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { buildFirmware } from "../../../hosts/tools/moddable/build-firmware.js";
import { parseTarget } from "../../../hosts/tools/moddable/target.js";
import { folderWith, readText } from "../../support/folders.js";

test.each([
  ["configure({ timeSlice: 5 })", "esp32", false],
  ["configure({ lightSleep: true })", "esp32", true],
  ["retained('state', {})", "esp8266", true],
  ["deepSleep({ ms: 1 })", "sim", false],
])(
  "a build of %s for %s has the chip's power port: %s",
  async (call, target, hasPort) => {
    const folder = folderWith({ "main.js": `import * as rtos from "xs-rtos"; export default () => rtos.${call};` });
    await buildFirmware(join(folder, "main.js"), parseTarget(target), join(folder, "out"), { typeCheck: false });
    expect(readText(folder, "out/xs-rtos/kernel.js").includes("xs_rtos_deep_sleep")).toBe(hasPort);
  },
  120_000,
);
