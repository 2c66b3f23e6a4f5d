import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import { relocateManifest } from "../../../hosts/tools/moddable/user-manifest.js";
import { findUserManifest } from "../../../hosts/project/manifest-file.js";
import { folderWith } from "../../support/folders.js";

function relocate(files, manifest = "manifest.json", bundled = []) {
  const folder = folderWith(files);
  const result = relocateManifest(join(folder, manifest), {
    platform: "esp",
    bundled: bundled.map((name) => join(folder, name)),
    variables: new Map([["PLATFORM", "esp"]]),
    overridden: [],
  });
  const texts = Object.fromEntries([...result.files].map(([name, contents]) => [name, contents.toString()]));
  return { manifest: result.manifest, files: texts };
}

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

test("settings and the SDK's paths pass through as they are", () => {
  const manifest = {
    include: ["$(MODDABLE)/modules/io/manifest.json", { git: "https://example.com/a.git" }],
    creation: { static: 65536 },
    config: { path: "./not/a/file", note: 'a "quote" and $(NAME)' },
    defines: { xs_rtos: { ring_size: 64 } },
    modules: { "*": "$(MODULES)/base/debug/*" },
    platforms: { esp32: { config: { led: 2 } } },
  };
  expect(relocate({ "manifest.json": manifest })).toEqual({ manifest, files: {} });
});

test("local files are copied to paths without spaces, with the headers that they include", () => {
  const { manifest, files } = relocate(
    {
      "app/manifest.json": {
        include: "../my lib/manifest.json",
        platforms: { esp: { modules: { "*": ["./my isr"] } } },
      },
      "app/my isr.c": '#include "xsmc.h"\n#include "../my lib/pins.h"',
      "app/unrelated.c": "",
      "my lib/manifest.json": { modules: { driver: "./driver" }, data: { "*": [{ source: "./tables/*", extra: 1 }] } },
      "my lib/driver.js": "export default 1;",
      "my lib/pins.h": "#define PIN 4",
      "my lib/tables/sine.bin": "\0\u0001",
    },
    "app/manifest.json",
  );
  expect(manifest).toEqual({
    include: "./project/_up/my_20lib/manifest.json",
    platforms: { esp: { modules: { "*": ["./project/my_20isr"] } } },
  });
  const { "project/_up/my_20lib/manifest.json": included, ...rest } = files;
  expect(JSON.parse(included)).toEqual({
    modules: { driver: "./driver" },
    data: { "*": [{ source: "./tables/*", extra: 1 }] },
  });
  expect(rest).toEqual({
    "project/my_20isr.c": '#include "xsmc.h"\n#include "_up/my_20lib/pins.h"',
    "project/_up/my_20lib/driver.js": "export default 1;",
    "project/_up/my_20lib/pins.h": "#define PIN 4",
    "project/_up/my_20lib/tables/sine.bin": "\0\u0001",
  });
});

describe("a build has only the files that the manifest uses", () => {
  const tree = [
    "main.js notes.txt secrets.json sdkconfig.defaults sdkconfig.defaults.release node_modules/big.h",
    "chips/esp/adc.c chips/esp32/adc.c lib/a.js lib/b.js lib/include/pins.h lib/include/notes.txt lib/types/a.d.ts",
  ];
  const files = Object.fromEntries(
    tree
      .join(" ")
      .split(" ")
      .map((name) => [name, ""]),
  );

  test.each([
    [{ build: { ROOT: "./" }, modules: { "*": "$(ROOT)/main" } }, "main.js"],
    [{ build: { "ROOT ?=": "./lib" } }, ""],
    [{ build: { SDKCONFIGPATH: "./" } }, "sdkconfig.defaults sdkconfig.defaults.release"],
    [{ build: { LIB: "./lib", C_FLAGS: "-O2 -I$(LIB)/include" } }, "lib/include/pins.h"],
    [{ modules: { "*": "./" } }, "lib/include/pins.h"],
    [{ modules: { "*": "./chips/$(PLATFORM)/*" } }, "chips/esp/adc.c"],
    [{ platforms: { pico: { modules: { "*": "./$(PLATFORM)/*" } } } }, ""],
    [{ modules: { "*": "./lib/*", "~": "./lib/b" } }, "lib/.keep lib/a.js"],
    [{ modules: { "*": "./*" } }, "main.js"],
    [{ data: { "*": ["./lib/*", "./s*"] } }, "lib/a.js lib/b.js sdkconfig.defaults sdkconfig.defaults.release"],
    [{ typescript: { tsconfig: { compilerOptions: { types: ["./lib"] } } } }, "lib/types/a.d.ts"],
  ])("%j takes %j", (manifest, expected) => {
    const copies = Object.keys(relocate({ ...files, "manifest.json": manifest }).files);
    expect(
      copies
        .map((name) => name.replace("project/", ""))
        .sort()
        .join(" "),
    ).toBe(expected);
  });

  test("and the paths to them, in variables too", () => {
    const written = { build: { LIB: "./lib", SPEED: "fast" }, modules: { "*": "./chips/$(PLATFORM)/*" } };
    expect(relocate({ ...files, "manifest.json": written }).manifest).toEqual({
      build: { LIB: "./project/lib", SPEED: "fast" },
      modules: { "*": "./project/chips/esp/*" },
    });
  });
});

test("the bundled sources and the package's own kernel are not built twice", () => {
  const manifest = { include: ["./node_modules/xs-rtos/manifest.json"], modules: { "*": ["./main", "./*"] } };
  expect(relocate({ "manifest.json": manifest, "main.ts": "", "isr.c": "" }, "manifest.json", ["main.ts"])).toEqual({
    manifest: { include: [], modules: { "*": ["./project/*"] } },
    files: { "project/isr.c": "" },
  });
});

test("manifests may include each other", () => {
  const { files } = relocate({
    "manifest.json": { include: "./a.json" },
    "a.json": { include: "b.json" },
    "b.json": { include: "a.json" },
  });
  expect(JSON.parse(files["project/b.json"])).toEqual({ include: "./a.json" });
});

test("byte-order marks and UTF-16 become what the SDK's tools read", () => {
  const { manifest, files } = relocate({
    "manifest.json": utf16('{\r\n"modules": { "*": "./x" }, "config": { "room": "Küche" } }'),
    "x.c": utf16("int é;"),
    "x.js": "\ufeffexport default 1;",
  });
  expect(manifest.config).toEqual({ room: "Küche" });
  expect(files).toEqual({ "project/x.c": "int é;", "project/x.js": "export default 1;" });
});

test.each([
  ['{\n"a": 1,\n}', /manifest\.json:3: this is not valid JSON/],
  ["", /manifest\.json: this is not valid JSON/],
  ["[]", /must hold one JSON object/],
  [{ include: [5] }, /"include" must hold paths, not 5/],
  [{ modules: ["./a b"] }, /"modules" must be an object/],
  [{ creation: 5 }, /"creation" must be an object/],
  [{ include: "./gone.json" }, /gone\.json, which is not there/],
  [{ modules: { "*": "./gone" } }, /no file matches ".\/gone" in "modules"/],
  [{ modules: { "*": "./$(UNSET_FOLDER)/*" } }, /\$\(UNSET_FOLDER\) has no value/],
  [{ modules: { "*": "./secrets" } }, /would put a copy of secrets\.json into the build/],
  [{ include: "./secrets.json" }, /would put a copy of secrets\.json into the build/],
  [{ modules: { "*": "./a b" } }, /a b\.js, a name that the SDK's makefiles cannot read/],
])("the manifest %j is refused", (manifest, message) => {
  expect(() => relocate({ "manifest.json": manifest, "a b.js": "", "secrets.json": {} })).toThrow(message);
});

describe("the user's manifest", () => {
  test.each([
    [
      "is the nearest in the firmware's package",
      ["package.json", "manifest.json", "src/manifest.json"],
      "src/manifest.json",
    ],
    ["may be at the package's root", ["package.json", "manifest.json"], "manifest.json"],
    ["is not one above the package", ["src/package.json", "manifest.json"], undefined],
    ["is beside the firmware when there is no package", ["src/manifest.json"], "src/manifest.json"],
  ])("%s", (_, names, expected) => {
    const folder = folderWith(Object.fromEntries(names.map((name) => [name, {}])));
    expect(findUserManifest(join(folder, "src/main.ts"))).toBe(expected && join(folder, expected));
  });
});
