import { utimesSync } from "node:fs";
import { join, relative } from "node:path";
import { afterEach, describe, expect, test } from "@jest/globals";
import { Projects } from "../../../hosts/project/projects.js";
import { Resolver } from "../../../hosts/project/resolver.js";
import { manifestFor } from "../../../hosts/project/sdk-manifests.js";
import { folderWith } from "../../support/folders.js";

const sdk = folderWith(
  {
    "examples/manifest_base.json": {
      build: { MODULES: "$(MODDABLE)/modules" },
      modules: { "*": "$(MODULES)/base/timer" },
      creation: { stack: 1 },
    },
    "modules/base/timer.js": 'export default class { static set() @ "xs_timer_set"; }',
    "modules/probe/manifest.json": {
      modules: { "embedded:sensor/Probe": "./probe" },
      config: { probe: { hz: 1, pin: 2 } },
    },
    "modules/probe/probe.js": '// Not native: f() @ "xs_f"\nexport default class {}',
    "modules/radio/manifest.json": { modules: { "*": "./*" }, platforms: { esp: { error: "no radio" } } },
    "modules/radio/radio.js": 'export const send = native("xs_radio_send");',
  },
  "sdk",
);

const installed = process.env.MODDABLE;
afterEach(() => (installed === undefined ? delete process.env.MODDABLE : (process.env.MODDABLE = installed)));

function resolverFor(manifest, files = {}, { withSdk = false, ...options } = {}) {
  process.env.MODDABLE = withSdk ? sdk : "";
  const folder = folderWith({ "app/manifest.json": manifest, ...files });
  const resolver = Resolver.of(join(folder, "app/main.js"), options);
  const table = Object.fromEntries(
    [...resolver.manifest.modules].flatMap(([name, { file }]) => (file ? [[name, relative(folder, file)]] : [])),
  );
  return { folder, resolver, table, resolve: (name) => resolver.listed(name) ?? resolver.unlisted(name) };
}

const empty = (...names) => Object.fromEntries(names.map((name) => [name, ""]));

describe("a manifest's modules", () => {
  test.each([
    ["a list", { "*": ["./a", "./b.ts"] }, { a: "app/a.js", b: "app/b.ts" }],
    ["a mapped name", { "embedded:x/y": "./a" }, { "embedded:x/y": "app/a.js" }],
    ["a prefix on both sides", { "io/*": "./lib/mod*" }, { "io/Pin": "app/lib/modPin.js" }],
    ["a folder, less what is excluded", { "*": "./*", "~": "./b" }, { a: "app/a.js", data: "app/data.json" }],
    ["one name for a file, the first", { first: "./a", second: "./a" }, { first: "app/a.js" }],
    ["one file for a name, the first", { only: ["./b", "./a"] }, { only: "app/b.ts" }],
    ["an object", { "*": [{ source: "./a" }] }, { a: "app/a.js" }],
  ])("can be %s", (_, modules, expected) => {
    const files = empty(
      "app/a.js",
      "app/a.c",
      "app/b.ts",
      "app/c.d.ts",
      "app/data.json",
      "app/.hidden.js",
      "app/lib/modPin.js",
    );
    expect(resolverFor({ modules }, files).table).toEqual(expected);
  });

  test("come from included manifests first, through variables that are relative to where they are used", () => {
    const { table } = resolverFor(
      { build: { LIB: "../lib", HERE: "./" }, include: "$(LIB)/manifest.json", modules: { "*": ["./a", "$(LIB)/b"] } },
      {
        "lib/manifest.json": { include: "../app/manifest.json", modules: { "*": ["./a", "$(HERE)/c"] } },
        ...empty("app/a.js", "app/c.js", "lib/a.js", "lib/b.js"),
      },
    );
    expect(table).toEqual({ a: "lib/a.js", b: "lib/b.js", c: "app/c.js" });
  });

  test("are found by an import with XS's prefix or an extension, and by a path from the importer's name", () => {
    const { resolver, resolve, folder } = resolverFor(
      { modules: { "x/*": ["./a", "../b"] } },
      empty("app/a.js", "b.js"),
    );
    expect([resolve("moddable:x/a").file, resolve("x/a.js").file]).toEqual(Array(2).fill(join(folder, "app/a.js")));
    expect(resolver.unlisted("./b", join(folder, "app/a.js"))).toMatchObject({ file: join(folder, "b.js") });
  });
});

test.each([
  ["esp32/m5stack", "board"],
  ["esp32/nodemcu", "any nodemcu"],
  ["esp32/other", "any esp32 board"],
  ["esp32", "plain"],
  ["esp/other", "family"],
  ["pico", "rest"],
])("%s takes one platform's section: %s", (platform, expected) => {
  const sections = {
    esp32: "plain",
    "esp32/m5stack": "board",
    "*/nodemcu": "any nodemcu",
    "esp32/*": "any esp32 board",
    esp: "family",
    "...": "rest",
  };
  const platforms = Object.fromEntries(
    Object.entries(sections).map(([key, value]) => [key, { config: { [value]: 1 } }]),
  );
  expect(resolverFor({ platforms }, {}, { platform }).resolver.config).toEqual({
    format: "RGB565LE",
    rotation: 0,
    [expected]: 1,
  });
});

describe("with the SDK", () => {
  const manifest = {
    include: ["$(MODULES)/probe/manifest.json", "$(MODDABLE)/modules/radio/manifest.json"],
    config: { probe: { hz: 50 }, ssid: "old" },
    creation: { static: 9 },
  };

  test("its JavaScript is loaded, and its C is simulated or refused", () => {
    const { resolve } = resolverFor(manifest, {}, { withSdk: true });
    expect(resolve("embedded:sensor/Probe")).toMatchObject({ kind: "file", file: join(sdk, "modules/probe/probe.js") });
    expect(resolve("timer").kind).toBe("simulated");
    expect(resolve("radio")).toMatchObject({ kind: "missing", problem: expect.stringContaining("written in C") });
  });

  test("a board is left to load them all", () => {
    const { resolve } = resolverFor(manifest, {}, { withSdk: true, isForBoard: true });
    expect(["embedded:sensor/Probe", "timer", "radio", "mc/config"].map((name) => resolve(name).kind)).toEqual(
      Array(4).fill("board"),
    );
  });

  test("config is merged in depth under the settings, and creation is the project's own", () => {
    const { resolver } = resolverFor(manifest, {}, { withSdk: true, config: { ssid: "new" }, platform: "esp" });
    expect(resolver.config).toMatchObject({ probe: { hz: 50, pin: 2 }, ssid: "new" });
    expect(resolver.manifest.creation).toEqual({ static: 9 });
    expect(resolver.manifest.errors).toEqual([expect.stringMatching(/radio.manifest\.json: no radio/)]);
  });

  test("a manifest that it lacks is refused", () => {
    expect(() => resolverFor({ include: "$(MODULES)/gone.json" }, {}, { withSdk: true })).toThrow(
      /gone\.json, which is not there/,
    );
  });
});

describe("without the SDK", () => {
  const TMP102 = "embedded:sensor/Temperature/TMP102";
  const include = "$(MODULES)/drivers/sensors/tmp102/manifest.json";

  test("a driver gets a message on how to get it, though it can be built", () => {
    expect(resolverFor({ include }).resolve(TMP102).problem).toMatch(/MODDABLE is not set.*xs-dev setup/);
    expect(resolverFor({ include }, {}, { isForBoard: true }).resolve(TMP102)).toEqual({ kind: "board", name: TMP102 });
  });

  test("a module that is not included gets the manifest to include", () => {
    expect(resolverFor({}, {}, { isForBoard: true }).resolve(TMP102)).toMatchObject({
      isCertain: true,
      problem: expect.stringContaining('Add "$(MODDABLE)/modules/drivers/sensors/tmp102/manifest.json"'),
    });
  });

  test.each([
    ["embedded:io/socket/udp", "esp32/nodemcu", "modules/io/manifest.json"],
    ["embedded:io/socket/listener", "esp", "modules/io/manifest.json"],
    ["embedded:io/bluetoothle/central", "esp32", "modules/io/ble/client/manifest.json"],
    ["embedded:network/interface/ethernet", "esp32", "modules/io/ethernet/manifest.json"],
    ["embedded:display/zephyr", "zephyr/board", "modules/io/display/zephyr/manifest.json"],
    ["embedded:display/zephyr", "esp32", undefined],
  ])("the manifest advised for %s on %s is no other platform's", (name, platform, manifest) => {
    expect(manifestFor(name, platform)).toBe(manifest);
  });

  test("text/decoder, which is C on a board, has a twin", async () => {
    const { file } = resolverFor({ include: "$(MODULES)/data/text/decoder/manifest.json" }).resolve("text/decoder");
    const { default: Decoder } = await import(file);
    expect(new Decoder().decode(Uint8Array.of(0xc3, 0xa9))).toBe("é");
  });

  test("a manifest that is not known leaves it in doubt", () => {
    const { resolve } = resolverFor({ include: "$(MODDABLE)/contributed/x/manifest.json" }, {}, { isForBoard: true });
    expect(resolve("x")).toMatchObject({ kind: "missing", isCertain: false });
  });

  test.each(["embedded:io/pulsecount", "embedded:io/pulsewidth", "embedded:io/socket/udp"])(
    "a build includes what %s needs",
    (name) => {
      expect(resolverFor({}, {}, { isForBoard: true }).resolve(name).include).toBe("modules/io/manifest.json");
    },
  );

  test("a name is Moddable's only if the manifest says so, and never to a package", () => {
    const { resolver, folder } = resolverFor({
      include: ["$(MODULES)/data/crc/manifest.json", "$(MODULES)/base/debug/manifest.json"],
    });
    expect([resolver.listed("crc").kind, resolver.listed("debug").kind]).toEqual(["simulated", "missing"]);
    expect(resolver.listed("debug", join(folder, "node_modules/express/index.js"))).toBeUndefined();
    expect(resolverFor({}).resolver.listed("crc")).toBeUndefined();
  });
});

test.each([
  [{ include: "./gone.json" }, /gone\.json, which is not there/],
  [{ include: [5] }, /"include" must hold paths, not 5/],
  [{ modules: { "*": [5] } }, /"modules" must hold paths, not 5/],
  [{ config: [] }, /"config" must be an object/],
  ['{\n"a": 1,\n}', /manifest\.json:3: this is not valid JSON/],
])("the manifest %j is refused", (manifest, message) => expect(() => resolverFor(manifest)).toThrow(message));

test("a test runner reads a library by the manifest that includes it, and sees that change", () => {
  const folder = folderWith({
    "package.json": {},
    "manifest.json": { include: "./lib/manifest.json", config: { owner: "app" } },
    "lib/manifest.json": { config: { owner: "lib" } },
  });
  const projects = new Projects();
  const resolver = projects.resolverOf(join(folder, "lib/a.js"), folder);
  expect([resolver.config.owner, projects.resolverOf(join(folder, "main.js"), folder) === resolver]).toEqual([
    "app",
    true,
  ]);
  utimesSync(join(folder, "lib/manifest.json"), 1, 1);
  expect(projects.resolverOf(join(folder, "main.js"), folder)).not.toBe(resolver);
});
