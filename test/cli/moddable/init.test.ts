import { cpSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { cli, run } from "../../support/commands.js";
import { folderWith, readJson, readText } from "../../support/folders.js";

test("init keeps the version that xs-rtos was installed by", async () => {
  const installer = folderWith({ "package.json": { devDependencies: { "xs-rtos": "github:someone/xs-rtos" } } });
  const installed = join(installer, "node_modules/xs-rtos");
  for (const part of ["package.json", "bin", "dist/hosts", "dist/ports", "dist/src", "template"])
    cpSync(join(PACKAGE_ROOT, part), join(installed, part), { recursive: true });
  symlinkSync(join(PACKAGE_ROOT, "node_modules"), join(installed, "node_modules"));
  expect(await run(installer, process.execPath, [join(installed, "bin/xs-rtos.js"), "init", "My Node!"])).toMatchObject(
    { status: 0 },
  );
  expect(readJson(installer, "My Node!/package.json")).toMatchObject({
    name: "my-node",
    dependencies: { "xs-rtos": "github:someone/xs-rtos" },
  });
});

test("init replaces no file", async () => {
  const folder = folderWith({ "main.ts": "mine" });
  expect(await cli(folder, ["init", "."])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("has main.ts already"),
  });
  expect(await cli(folder, ["init", "main.ts"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("is a file"),
  });
  expect([readdirSync(folder), readText(folder, "main.ts")]).toEqual([["main.ts"], "mine"]);
});
