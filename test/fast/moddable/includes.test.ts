import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { buildFirmware } from "../../../hosts/tools/moddable/build-firmware.js";
import { parseTarget } from "../../../hosts/tools/moddable/target.js";
import { folderWith, readJson } from "../../support/folders.js";

test("a build includes what device.network's members and the modules loaded by name need, by syntax alone", async () => {
  const folder = folderWith({
    "manifest.json": { include: "$(MODULES)/base/worker/manifest.json", modules: { "*": "./*" } },
    "main.js": `import Thread from "worker";
      class Pool extends Thread {}
      class FarmWorker {}
      export default () => {
        // new Thread("in-a-comment"), device.network.wss
        trace('new Worker("in-a-string")', new FarmWorker("Ann"), device.network.ntp, device.network.dnssd);
        return [new Thread("first"), new Pool(\`second\`), new Thread("gone")];
      };`,
    "first.js": "trace(device.network.ws);",
    "second.js": "trace(device.network.mqtt);",
  });
  const out = join(folder, "out");
  const { missing } = await buildFirmware(join(folder, "main.js"), parseTarget("esp32"), out, { typeCheck: false });
  expect(missing).toMatchObject([{ name: "gone", place: expect.stringMatching(/main\.js:7$/) }]);
  const included = readJson(out, "manifest.json").include.flatMap(
    (path) => /manifest_(\w+)|(dnssd)/.exec(path)?.[0] ?? [],
  );
  expect(included.sort()).toEqual([
    "dnssd",
    ...["base", "dns", "mqttclient", "network", "ntp", "websocketclient"].map((name) => `manifest_${name}`),
  ]);
});

test.each([
  ["connect(device.network)", true],
  ["connect({ mqtt: device.network.http })", false],
  ["{ const { http } = device.network; connect({ mqtt: http }); }", false],
])("with %s, whether another file's .mqtt brings in that client is %s", async (body, expected) => {
  const folder = folderWith({
    "main.js": `import { connect } from "./uplink.js"; export default () => ${body};`,
    "uplink.js": "export const connect = (clients) => trace(clients.mqtt);",
  });
  const out = join(folder, "out");
  await buildFirmware(join(folder, "main.js"), parseTarget("esp32"), out, { typeCheck: false });
  expect(readJson(out, "manifest.json").include.some((path) => path.includes("mqttclient"))).toBe(expected);
});
