import { join, relative } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { Resolver } from "../../../hosts/project/resolver.js";
import { folderWith } from "../../support/folders.js";

const IN_C = 'export default native("xs_read");';
const sdk = folderWith({
  "examples/manifest_base.json": { modules: { "*": "$(MODULES)/base/*" }, preload: ["Resource", "radio"] },
  "modules/base/Resource.js": IN_C,
  "modules/base/radio.js": IN_C,
  "modules/base/driver.js": "",
});

const installed = process.env.MODDABLE;
beforeAll(() => void (process.env.MODDABLE = sdk));
afterAll(() => void (installed === undefined ? delete process.env.MODDABLE : (process.env.MODDABLE = installed)));

function project(manifest, options = {}) {
  const folder = folderWith({
    "manifest.json": manifest,
    "fake.js": "",
    "fakes/radio.js": "",
    "fakes/Resource.js": "",
    "lib/manifest.json": { modules: { "*": "./adc" } },
    "lib/adc.js": IN_C,
    "whole/manifest.json": { include: "../lib/manifest.json", standIns: { adc: "./twin" } },
    "whole/twin.js": "",
  });
  const resolver = Resolver.of(join(folder, "main.js"), options);
  function meaningOf(name, importer = join(folder, "main.js")) {
    const resolution = resolver.listed(name, importer) ?? resolver.unlisted(name, importer);
    return resolution.kind === "file" ? relative(folder, resolution.file) : (resolution.problem ?? resolution.kind);
  }
  return { folder, resolver, meaningOf };
}

describe("a stand-in", () => {
  test.each([
    ["a module of the SDK's", { standIns: { radio: "./fake" } }, "radio", "fake.js", "board"],
    ["a model", { standIns: { "*": "./fakes/*" } }, "Resource", "fakes/Resource.js", "board"],
    ["a library's module", { include: "./whole/manifest.json" }, "adc", "whole/twin.js", "lib/adc.js"],
    [
      "a library's stand-in",
      { include: "./whole/manifest.json", standIns: { adc: "./fake" } },
      "adc",
      "fake.js",
      "lib/adc.js",
    ],
    [
      "a module on one platform",
      { platforms: { esp32: { standIns: { radio: "./fake" } } } },
      "radio",
      "fake.js",
      "board",
    ],
  ])("takes the place of %s, but not in a build", (_, manifest, name, simulated, built) => {
    expect([{}, { isForBoard: true }].map((options) => project(manifest, options).meaningOf(name))).toEqual([
      simulated,
      built,
    ]);
  });

  test("serves the SDK's drivers, packages, and an import by path", () => {
    const { folder, meaningOf } = project({ include: "./whole/manifest.json", standIns: { radio: "./fake" } });
    const importers = [join(sdk, "modules/base/driver.js"), join(folder, "node_modules/a/index.js")];
    expect(importers.map((importer) => meaningOf("radio", importer))).toEqual(["fake.js", "fake.js"]);
    expect(meaningOf("./lib/adc.js")).toBe("whole/twin.js");
  });

  test("is not among the modules that a * takes", () => {
    const { resolver } = project({ modules: { "*": "./*" }, standIns: { radio: "./fake" } }, { isForBoard: true });
    expect(resolver.manifest.modules.has("fake")).toBe(false);
  });

  test("must be there", () => {
    expect(() => project({ standIns: { radio: "./none" } })).toThrow(/no module matches .*none in "standIns"/);
  });

  test("is what the error for a module in C asks for", () => {
    expect(project({}).meaningOf("radio")).toMatch(
      /written in C.*"standIns": \{ "radio": "\.\/FILE" \} to .*manifest\.json/,
    );
  });
});

describe("a module of the project's with a name that is taken", () => {
  test.each([{}, { isForBoard: true }])("wins over the SDK's if its key is that name, with %j", (options) => {
    const { resolver, meaningOf } = project({ modules: { Resource: "./fake" } }, options);
    expect([meaningOf("Resource"), resolver.isPreloaded("Resource")]).toEqual(["fake.js", false]);
    expect(meaningOf("Resource", join(sdk, "modules/base/driver.js"))).toBe(options.isForBoard ? "board" : "simulated");
  });

  test("is otherwise hidden, as by mcconfig, and the error or a warning says so", () => {
    const { folder, resolver, meaningOf } = project({
      include: "./lib/manifest.json",
      modules: { "*": "./fakes/*", adc: "./fake" },
    });
    expect(["radio", "adc", "Resource"].map((name) => meaningOf(name))).toEqual([
      expect.stringMatching(/It hides .*fakes.radio\.js.*"standIns"/),
      expect.stringMatching(/It hides .*fake\.js/),
      "simulated",
    ]);
    expect(resolver.warningsOfHidden(["Resource"], [])).toEqual([
      expect.stringMatching(/warning.*It hides .*Resource\.js/),
    ]);
    expect(resolver.warningsOfHidden([], [join(folder, "lib/adc.js")])).toEqual([expect.stringMatching(/fake\.js/)]);
    expect(resolver.warningsOfHidden(["Resource"], [join(folder, "fakes/Resource.js")])).toEqual([]);
  });
});
