import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { cli } from "../../support/commands.js";
import { folderWith, readJson } from "../../support/folders.js";

test("a build includes the SDK's manifests for flash and files, asks for a partition, and has no stand-in", async () => {
  const folder = folderWith({
    "manifest.json": { modules: { "*": "./*" }, standIns: { hall: "./fake-hall" } },
    "hall.js": 'export const readHall = native("xs_read_hall");',
    "fake-hall.js": "export const readHall = () => 0;",
    "main.js": `
      import files from "embedded:storage/files";
      import flash from "embedded:storage/flash";
      import { readHall } from "hall";
      export default () => [files, flash, readHall()];`,
  });
  const out = join(folder, "out");
  expect(await cli(PACKAGE_ROOT, ["build", join(folder, "main.js"), "--target", "esp32", "--out", out])).toMatchObject({
    status: 0,
  });
  const manifest = readJson(out, "manifest.json");
  expect(manifest.include).toEqual(
    expect.arrayContaining(["flash", "files"].map((name) => `$(MODDABLE)/modules/io/${name}/manifest.json`)),
  );
  expect(readJson(out, "xs-rtos/manifest.json").defines).toMatchObject({ file: { partition: "#storage" } });
  expect([manifest.standIns, readdirSync(join(out, "project"))]).toEqual([undefined, ["hall.js"]]);
});
