/**
 * Loading the compiler and warming it up costs ten times what a bundle does. So each of jest's workers has a process that
 * makes the bundles of all its tests, and of the commands that they start. These end with jest.
 */
/* eslint-disable @typescript-eslint/no-require-imports */
const { fork } = require("node:child_process");
const { once } = require("node:events");
const { mkdtempSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");

module.exports = async ({ maxWorkers }) => {
  const folder = (process.env.WARM_COMPILERS = mkdtempSync(join(tmpdir(), "xs-rtos-")));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  const started = Array.from({ length: maxWorkers }, async (_, index) => {
    const server = fork(join(__dirname, "server.js"), [join(folder, `${index + 1}`)], { execArgv: [] });
    await once(server, "message");
    server.unref();
    server.channel.unref();
  });
  await Promise.all(started);
};
