/** What `mc/config` holds: the manifest's values, the secrets, and NAME=VALUE. */
import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import { Resolver } from "../../../hosts/project/resolver.js";
import { hideSecrets } from "../../../hosts/project/secrets.js";
import { chooseBoard } from "../../../hosts/tools/cli/board-choice.js";
import { folderWith, writeFiles } from "../../support/folders.js";

const config = { heater: true, limit: 20, name: "a", pins: [4, 5], led: { pin: 2, on: true }, unset: null };
const platforms = { esp: { config: { limit: "none" }, defines: { xs_rtos: { watchdog_ms: 200 } } } };
const main = join(folderWith({ "manifest.json": { config, platforms } }), "main.ts");

function messageOf(action) {
  try {
    action();
  } catch (error) {
    return error.message;
  }
}

describe("NAME=VALUE", () => {
  test.each([
    ["heater=false", false],
    ["heater=True", true],
    ["limit=25", 25],
    ["limit=-0.5", -0.5],
    ["limit=0x48", 72],
    ["name=007", "007"],
    ["name=false", "false"],
    ["name=", ""],
    ["name=a=b c", "a=b c"],
    ["pins=[1]", [1]],
    ['led={"pin":3}', { pin: 3, on: true }],
    ["unset=1", "1"],
    ["new-name=1", "1"],
    ["constructor=1", "1"],
  ])("%s is %j", (word, value) => {
    expect(chooseBoard(main, {}, [word]).config).toEqual({ [word.split("=")[0]]: value });
  });

  test.each([
    ["heater=off", /"heater" must be true or false/],
    ["heater=0", /"heater" must be true or false/],
    ["limit=", /"limit" must be a number/],
    ["limit=25,5", /"limit" must be a number/],
    ["limit=Infinity", /"limit" must be a number/],
    ["limit=98765432109876543", /"limit" must be a number/],
    ["pins=7", /"pins" must be a list/],
    ["led=[7]", /"led" must be an object/],
    ['led={"on":"yes"}', /"led.on" must be true or false/],
    ["led.on=false", /Setting 1 is not NAME=VALUE/],
    ["hunter22", /Setting 1 is not NAME=VALUE/],
  ])("%s is refused, and not repeated", (word, expected) => {
    const message = messageOf(() => chooseBoard(main, {}, [word]));
    expect([message, message.includes(word)]).toEqual([expect.stringMatching(expected), false]);
  });

  test("has the type that the target's part of the manifest gives, as the watchdog has its time", () => {
    expect(chooseBoard(main, { target: "esp8266" }, ["limit=25"])).toMatchObject({
      config: { limit: "25" },
      target: { watchdogMs: 200 },
    });
  });
});

describe("secrets.json", () => {
  const resolverWith = (files, firmware = "main.ts") => Resolver.of(join(folderWith(files), firmware));

  test("goes over its example, which goes over the manifest", () => {
    const resolver = resolverWith({
      "manifest.json": { config: { host: "a", mqtt: { port: 1, user: "a" }, pins: [1, 2] } },
      "secrets.example.json": { wifi: "b", key: "b", mqtt: { user: "b" } },
      "secrets.json": { key: "c", mqtt: { password: "c" }, pins: [3] },
    });
    expect(resolver.config).toMatchObject({
      host: "a",
      wifi: "b",
      key: "c",
      mqtt: { port: 1, user: "b", password: "c" },
      pins: [3],
    });
  });

  test.each([
    ["beside a firmware with no manifest", { "src/secrets.json": { key: "k" } }, "k"],
    ["at the package's root", { "package.json": {}, "src/manifest.json": {}, "secrets.json": { key: "k" } }, "k"],
    ["not above the package", { "src/package.json": {}, "secrets.json": { key: "k" } }, undefined],
    ["in UTF-16, with CRLF", { "src/secrets.json": Buffer.from('\ufeff{\r\n"key": "ü"}', "utf16le") }, "ü"],
  ])("is found %s", (_, files, key) => expect(resolverWith(files, "src/main.ts").config.key).toBe(key));

  test("is a change to a watching test runner when it appears", () => {
    const folder = folderWith({ "manifest.json": {} });
    const resolver = Resolver.of(join(folder, "main.ts"));
    expect(resolver.isStale).toBe(false);
    writeFiles(folder, { "secrets.json": {} });
    expect(resolver.isStale).toBe(true);
  });

  test.each([
    ['{ "key": hunter22 }', /secrets\.json: this is not valid JSON/],
    ['{ "key": “hunter22” }', /straight double quotes/],
    ["key=hunter22", /not valid JSON/],
    ['{\n"key": "hunter22",\n}', /secrets\.json:3: this is not valid JSON/],
    ['{\n"key": "hunter22\\q"}', /secrets\.json:2: .*Bad escaped character/],
    ['["hunter22"]', /does not hold names with values/],
    ['{ "port": "hunter22" }', /secrets\.json: "port" must be a number/],
    [Buffer.from('{\n"key": "hunter22ü" }', "latin1"), /secrets\.json:2: .*UTF-8/],
  ])("fault %# is named, and nothing is quoted", (text, expected) => {
    const message = messageOf(() => resolverWith({ "manifest.json": { config: { port: 1 } }, "secrets.json": text }));
    expect([message, message.includes("hunter")]).toEqual([expect.stringMatching(expected), false]);
  });

  test("has its values hidden in messages, however they are spelled", () => {
    resolverWith({ "secrets.json": { id: "abc", api: { token: 'open "sesame"' }, longer: 'open "sesame" now' } });
    expect(hideSecrets('abc.ts "abc" GET /?id=abc&t=open%20%22sesame%22 "open \\"sesame\\"" open "sesame" now')).toBe(
      'abc.ts "[secret id]" GET /?id=[secret id]&t=[secret api] "[secret api]" [secret longer]',
    );
  });
});
