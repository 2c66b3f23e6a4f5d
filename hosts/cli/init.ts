import type { Command } from "commander";
import { explainFileError } from "../moddable/output-folder.js";
import { printNote } from "./output.js";

export function addInitCommand(program: Command): void {
  program
    .command("init")
    .description("start a project: a small firmware, a jest test and their configuration")
    .argument("<folder>", "where to write it; no file is replaced")
    .action(async (folder: string) => {
      await (await import("../moddable/new-project.js")).createProject(folder).catch(explainFileError);
      printNote(`Wrote a project in ${folder}. In that folder, run:

  npm install
  npm start
  npm test
  npx xs-rtos flash main.ts --target esp32 --debug`);
    });
}
