import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { cli } from "../../support/commands.js";
import { folderWith, readJson } from "../../support/folders.js";

const using = (member: string) =>
  `import { TcpSocket } from "xs-rtos/net";
  export default () => void new TcpSocket({ ...device.network.${member}, host: "a.test", port: 1 });`;

test.each([
  ["mqtts", true],
  ["mqtt", false],
])("a build that uses device.network.%s links the roots and our checks: %s", async (member, isLinked) => {
  const project = folderWith({ "main.js": using(member) });
  await cli(project, ["build", "main.js", "--target", "esp32"]);
  expect(readJson(project, "build/manifest.json").include.includes("./xs-rtos/tls/manifest.json")).toBe(isLinked);
  expect(existsSync(join(project, "build/xs-rtos/tls/tls-port.js"))).toBe(isLinked);
  const kernel = readFileSync(join(project, "build/xs-rtos/kernel.js"), "utf8");
  for (const words of ["may not sign", "-----BEGIN", "close_notify"]) expect(kernel.includes(words)).toBe(isLinked);
});

test("a build with TLS for an ESP8266 is refused", async () => {
  const project = folderWith({ "main.js": using("https") });
  const { status, stderr } = await cli(project, ["build", "main.js", "--target", "esp8266"]);
  const message = expect.stringMatching(/uses device\.network\.https.*Use an ESP32/);
  expect([status, stderr, readdirSync(project)]).toEqual([1, message, ["main.js"]]);
});
