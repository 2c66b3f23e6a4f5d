// The names and sizes are those that mcconfig of SDK 8.2.3 gives.
import { join, relative } from "node:path";
import { describe, expect, test } from "@jest/globals";
import Resource from "Resource";
import files from "embedded:storage/files";
import { spawn, delay } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { Resolver } from "../../../hosts/project/resolver.js";
import { folderWith } from "../../support/folders.js";
import { outcomeOf } from "../devices/set-up.js";

function project(manifest, contents = {}, options = {}) {
  const folder = folderWith({ "manifest.json": manifest, ...contents });
  const resolver = Resolver.of(join(folder, "main.js"), options);
  return { folder, resolver, layout: resolver.layoutFor(["Resource"]) };
}

describe("the partitions", () => {
  const sizes = ({ partitions }) => partitions.map(({ name, size }) => `${name} ${size.toString(16)}`).join(", ");
  const OWN = { build: { PARTITIONS_FILE: "./table.csv" } };
  const TABLE =
    "# name, type\r\nnvs, data, nvs, 0x9000, 24K\r\n\r\nfactory,app,factory,,1M,\r\nlog, data, 0x40, , 8192";

  test.each([
    [{}, "nvs 6000, phy_init 1000, factory 3e0000, storage 10000"],
    [
      { defines: { ota: { autosplit: 1 } } },
      "nvs 6000, phy_init 1000, ota_0 1e0000, ota_1 1fe000, otadata 2000, storage 10000",
    ],
    [
      { defines: { XS_MODS: 1, xs: { test: 1 } } },
      "nvs 6000, phy_init 1000, factory 390000, xs 40000, storage 10000, xs_test 10000",
    ],
    [OWN, "nvs 6000, factory 100000, log 2000"],
    [
      { ...OWN, include: "$(MODDABLE)/modules/io/files/manifest.json" },
      "nvs 6000, factory f0000, storage 10000, log 2000",
    ],
    [{ ...OWN, defines: { file: { partition: "#log" } } }, "nvs 6000, factory 100000, log 2000"],
  ])("of %j", (manifest, expected) => expect(sizes(project(manifest, { "table.csv": TABLE }).layout)).toBe(expected));

  test("hold the files where the manifest says", () => {
    const { layout } = project({ ...OWN, defines: { file: { partition: "#log" } } }, { "table.csv": `\ufeff${TABLE}` });
    const { devices } = simulate(() => {});
    devices.ownLayout = layout;
    expect(outcomeOf(() => files.createDirectory("a"))).toBe("Error: LFS ERR -28");
  });

  test("give the preferences their room, and are the usual ones if the table is in an SDK that is not there", () => {
    const fits = (manifest, table?) => {
      const { resolver } = project(manifest, table && { "table.csv": table });
      const { devices } = simulate(() => {});
      devices.ownLayout = resolver.layoutFor(["preference"]);
      return !outcomeOf(() => devices.storage.set("node", "log", new Uint8Array(15_000)));
    };
    const inSdk = { build: { PARTITIONS_FILE: "$(MODDABLE)/build/devices/esp32/xsProj-esp32/partitions.csv" } };
    expect([fits(OWN, TABLE), fits(OWN, TABLE.replace("24K", "16K")), fits(inSdk)]).toEqual([true, false, true]);
  });

  test("are refused with their line if one has no size", () => {
    expect(() => project(OWN, { "table.csv": "# head\nnvs, data, nvs" })).toThrow(/table\.csv:2: a partition is/);
    expect(() => project(OWN)).toThrow(/PARTITIONS_FILE is .*table\.csv, which is not there/);
  });
});

test.each(["flash", "files"])("a build includes embedded:storage/%s for an ESP32, and no ESP8266 has it", (name) => {
  const resolve = (options) => project({}, {}, options).resolver.unlisted(`embedded:storage/${name}`);
  expect(resolve({ isForBoard: true })).toMatchObject({ kind: "board", include: `modules/io/${name}/manifest.json` });
  for (const isForBoard of [true, false])
    expect(resolve({ isForBoard, platform: "esp/nodemcu" }).problem).toMatch("not in the SDK for the ESP8266");
});

describe("resources", () => {
  const FILES = Object.fromEntries(
    ["ca.der", "ca.txt", "table.json", "logo.png", "deep/more.bin"].map((name) => [`a/${name}`, name]),
  );

  test.each([
    [{ data: { "*": "./a/*" } }, ["ca.der", "ca.txt", "logo.png", "table.json"]],
    [{ resources: { "*": "./a/*" } }, ["ca.der", "ca.txt", "logo-color.bmp", "logo-alpha.bmp"]],
    [{ resources: { "*-mask": "./a/logo" } }, ["logo-alpha.bm4"]],
    [{ data: { "*": "./a/ca" } }, ["ca.der", "ca.txt"]],
    [{ data: { root: "./a/ca.der", again: "./a/ca.der" } }, ["root.der"]],
    [{ data: { "keys/my*": "./a/c*", "~": "./a/ca.txt" } }, ["mya.der"]],
    [{ data: { first: "./a/ca.der" }, resources: { "*": "./a/ca" } }, ["first.der", "ca.txt"]],
    [{ platforms: { esp32: { data: { "*": "./a/deep/*" } }, esp: { data: { "*": "./a/ca" } } } }, ["more.bin"]],
  ])("of %j are %j", (manifest, names) => {
    const { folder, layout } = project(manifest, FILES);
    expect(Object.keys(layout.resources)).toEqual(names);
    expect(relative(folder, layout.resources[names[0]].file)).toMatch(/^a/);
  });

  function simulated(main = () => {}) {
    const { layout } = project({ data: { "*": "./a/ca.der" }, resources: { "*": "./a/logo" } }, FILES);
    return simulate(main, { devices: (devices) => (devices.ownLayout = layout) });
  }

  test("are buffers, whose slices are copies unless they are asked not to be", () => {
    simulated();
    const resource = new Resource("ca.der");
    expect([resource.byteLength, resource instanceof Resource, resource instanceof ArrayBuffer]).toEqual([
      6,
      true,
      false,
    ]);
    const parts = [
      resource,
      resource.slice(3),
      resource.slice(-1, 2),
      resource.slice(4, 2),
      resource.slice(1, 99, false),
    ];
    expect(parts.map((part) => String.fromArrayBuffer(part))).toEqual(["ca.der", "der", "ca", "", "a.der"]);
    expect([Resource.exists("ca.der"), Resource.exists("ca"), Resource.exists("toString")]).toEqual([
      true,
      false,
      false,
    ]);
    expect(outcomeOf(() => new Resource("ca"))).toBe("URIError: Resource not found");
    expect(() => new Resource("logo-color.bmp")).toThrow("mcconfig makes it from");
    const file = files.openFile({ path: "copy", mode: "w" });
    expect(outcomeOf(() => file.write(resource, 0))).toBe("TypeError: read-only buffer");
  });

  test("are read-only: a write is undone, and fails the run at the next rest", async () => {
    const simulation = simulated(() =>
      spawn({}, function* () {
        const view = new Uint8Array(new Resource("ca.der"));
        yield* delay(10);
        view[0] = 0;
        yield* delay(10);
      }),
    );
    await expect(simulation.runFor(100)).rejects.toThrow('The resource "ca.der" is read-only');
    expect(String.fromArrayBuffer(new Resource("ca.der"))).toBe("ca.der");
  });
});
