import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../hosts/project/package-files.js";
import { cli, run, succeed } from "../support/commands.js";
import { folderWith, readJson, readText, writeFiles } from "../support/folders.js";
import { followTutorial, standInSdk, TUTORIAL_FILES, TUTORIAL_INIT } from "./tutorial.js";

const TIMEOUT = 600_000;
// Neither this run of npm nor this run of jest may show through to the ones inside.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle|config_local)|JEST_)/.test(name)),
);
const npm = (folder, ...parameters) => succeed(folder, "npm", parameters, env);
const install = (folder, ...packages) =>
  npm(folder, "install", "--prefer-offline", "--no-audit", "--no-fund", ...packages);
const xsRtos = (folder, ...parameters) => npm(folder, "exec", "--no", "--", "xs-rtos", ...parameters);

/** The sources as a clone has them, so that the package must build itself. */
function copyOfSources() {
  const folder = folderWith({}, "sources");
  const names = readdirSync(PACKAGE_ROOT).filter(
    (name) => !["node_modules", "dist", "coverage", ".git"].includes(name),
  );
  for (const name of names) cpSync(join(PACKAGE_ROOT, name), join(folder, name), { recursive: true });
  return folder;
}

async function packed() {
  const sources = copyOfSources();
  symlinkSync(join(PACKAGE_ROOT, "node_modules"), join(sources, "node_modules"));
  await npm(sources, "pack");
  return join(
    sources,
    readdirSync(sources).find((name) => name.endsWith(".tgz")),
  );
}

async function committed() {
  const sources = copyOfSources();
  const git = (...parameters) =>
    succeed(sources, "git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...parameters]);
  await git("init");
  await git("add", ".");
  await git("commit", "--no-gpg-sign", "-m", "Sources");
  return `git+${pathToFileURL(sources)}`;
}

async function checkNewProject(source) {
  const installer = folderWith({ "package.json": {} });
  await install(installer, await source());
  const project = join(folderWith({}), "new node");
  await xsRtos(installer, "init", project);
  await install(project);

  const [started, tested] = await Promise.all([
    npm(project, "start"),
    npm(project, "test"),
    npm(project, "exec", "--no", "--", "tsc"),
    xsRtos(project, "build", "main.ts", "--target", "esp32/esp32c3", "--out", "build"),
  ]);
  expect(started.stdout).toContain("20 C\n21 C\n22 C\n");
  expect(tested.stderr).toMatch(/Tests: +2 passed, 2 total/);
  expect(readText(project, "build/xs-rtos/esp32/xs_rtos_esp32.c")).toContain("xsRtosBoardStart");

  const { modules, platforms } = readJson(project, "node_modules/xs-rtos/manifest.json");
  const named = JSON.stringify([
    modules,
    platforms,
    readJson(project, "node_modules/xs-rtos/package.json").exports,
  ]).match(/(?<=:")\.\/[^"]+/g);
  expect(named.filter((path) => !existsSync(join(project, "node_modules/xs-rtos", path)))).toEqual([]);
  return project;
}

/** It goes on from a new project, so as to share its installation. */
async function checkTutorial(project) {
  expect(TUTORIAL_INIT).toBe("npx xs-rtos init garden\ncd garden\nnpm install\n");
  const sdk = standInSdk();
  const withSdk = { ...env, MODDABLE: sdk, IDF_PATH: sdk };
  const [, ran, estimated, tested, flashed] = await followTutorial(project, withSdk);
  expect(ran.stdout).toBe(ran.shown);
  expect(estimated.stderr).toMatch(/2,?000 mAh/);
  expect(tested.stderr).toMatch(/Tests: +4 passed, 4 total/);
  const { parameters, folder } = JSON.parse(flashed.stdout);
  expect(parameters).toEqual(["-m", "-p", "esp32/nodemcu", "wifi=Home", "key=secret", "host=192.168.1.10"]);
  expect(readText(folder, "manifest.json")).toContain("drivers/sensors/tmp102/manifest.json");

  writeFiles(project, { "main.ts": TUTORIAL_FILES["main.ts"].replace("saveRetained();", "") });
  const { stderr } = await run(project, "npm", ["test"], withSdk);
  expect(stderr).toMatch(/● a reset during an upload loses nothing[^]*Tests: +1 failed, 3 passed/);
}

const WORKS = "a new project runs, type-checks, passes its tests and builds";
test.concurrent(
  `installed from npm pack, ${WORKS}, and so does the tutorial's`,
  async () => checkTutorial(await checkNewProject(packed)),
  TIMEOUT,
);
(spawnSync("git", ["--version"]).error ? test.skip : test.concurrent)(
  `installed from a git URL (needs git), ${WORKS}`,
  () => checkNewProject(committed),
  TIMEOUT,
);

test("init keeps the version that xs-rtos was installed by", async () => {
  const installer = folderWith({ "package.json": { devDependencies: { "xs-rtos": "github:someone/xs-rtos" } } });
  const installed = join(installer, "node_modules/xs-rtos");
  for (const part of ["package.json", "bin", "dist", "template"])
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
