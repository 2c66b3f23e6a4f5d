import { join, relative } from "node:path";
import { afterEach, describe, expect, test } from "@jest/globals";
import { Source } from "../../../hosts/compile/syntax/source.js";
import { networkSetUpsFor } from "../../../hosts/compile/xs/network-set-ups.js";
import { factsOf } from "../../../hosts/project/facts.js";
import { Resolver } from "../../../hosts/project/resolver.js";
import { folderWith } from "../../support/folders.js";

const CLIENT = "examples/io/tcp/httpclient/httpclient.js";
const sdk = folderWith({ [CLIENT]: "", "modules/io/dnssd/dnssd.js": "", "modules/network/dns/dns.js": "" }, "sdk");
const bare = join(folderWith({}), "main.js");
const manifest = "examples/io/tcp/httpclient/manifest_httpclient.json";
const listing = join(folderWith({ "manifest.json": { include: `$(MODDABLE)/${manifest}` } }), "main.js");

const installed = process.env.MODDABLE;
afterEach(() => (installed === undefined ? delete process.env.MODDABLE : (process.env.MODDABLE = installed)));

function resolve(name, { MODDABLE = sdk, main = bare, importer = main, isForBoard = false }: any = {}): any {
  process.env.MODDABLE = MODDABLE;
  const resolver = Resolver.of(main, { isForBoard });
  return resolver.listed(name, importer) ?? resolver.unlisted(name, importer);
}

describe("an import of one of the SDK's network classes", () => {
  const name = "embedded:network/http/client";

  test.each([bare, listing])("is the SDK's own file, or says how to get the SDK", (main) => {
    expect(relative(sdk, resolve(name, { main }).file)).toBe(join(CLIENT));
    expect(resolve(name, { main, MODDABLE: "" }).problem).toMatch(/MODDABLE is not set. Get the Moddable SDK/);
  });

  test("brings its manifest into a build, which needs no SDK", () => {
    expect(resolve(name, { MODDABLE: "", isForBoard: true })).toEqual({ kind: "board", name, include: manifest });
  });

  test("may itself import a module whose name is Node's to others", () => {
    expect(resolve("dns", { importer: join(sdk, "modules/io/dnssd/dnssd.js") }).kind).toBe("file");
    expect(resolve("dns").kind).toBe("missing");
  });

  test("may itself import a module in C that has a twin", () => {
    expect(resolve("text/encoder", { importer: join(sdk, CLIENT) }).file).toContain("text-encoder");
    expect(resolve("text/encoder").kind).toBe("missing");
  });
});

describe("a module loads the SDK's class for a member of device.network", () => {
  const OURS = 'import { httpRequest } from "xs-rtos/net";';

  function loadedBy(code, isForBoard = false) {
    const module = { file: bare, facts: factsOf(bare, code), profile: { resolverOf: Resolver.of }, isForBoard };
    return networkSetUpsFor(new Source(code), module as any).map((name) => name.split("/")[1]);
  }

  test.each([
    ["new device.network.http.io({});", ["http"]],
    [`${OURS} const { io } = device.network.mqtts; httpRequest(io);`, ["mqtts"]],
    [`${OURS} const options = { ...device.network.ws }; new options.io(options);`, ["ws"]],
    ["export const ask = (all) => new all.ntp.client.io();", ["ntp"]],
    ["export const options = { ...device.network.https };", ["https"]],
    [`${OURS} httpRequest({ ...device.network.http });`, []],
    [`${OURS} new device.io.Digital({}); httpRequest({ ...device.network.http });`, []],
    ["export const open = (options) => new options.sensor.io(options);", []],
    ["export default ({ network }) => network.broker('a');", []],
  ])("%s: %j", (code, members) => expect(loadedBy(code)).toEqual(members));

  test("but not in a build", () => expect(loadedBy("new device.network.http.io({});", true)).toEqual([]));
});

describe("an io that has not been loaded says what to do", () => {
  const { ntp, ...others } = device.network;

  test.each(Object.entries({ ...others, ntp: ntp.client }))("%s", (_, { io }: any) => {
    process.env.MODDABLE = "";
    expect(() => new io({})).toThrow(/^"embedded:network\/.* MODDABLE is not set. Get the Moddable SDK/);
    process.env.MODDABLE = sdk;
    expect(() => new io({})).toThrow(/Import it from "embedded:network\//);
  });
});
