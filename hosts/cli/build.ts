import { resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { BuildOptions } from "../moddable/build-firmware.js";
import { explainFileError } from "../moddable/output-folder.js";
import { parseTarget, type Target, TARGET_CHOICES } from "../moddable/target.js";
import { generatorsOption } from "./arguments.js";
import { printNote } from "./output.js";

export const FIRMWARE_ARGUMENT = "the firmware: a .ts or .js file whose default export is main";

export function targetOption(): Option {
  return new Option("--target <target>", TARGET_CHOICES).makeOptionMandatory().argParser((text) => {
    try {
      return parseTarget(text);
    } catch (error) {
      throw new InvalidArgumentError((error as Error).message);
    }
  });
}

export async function buildAndReport(
  file: string,
  target: Target,
  folder: string,
  options: BuildOptions,
): Promise<void> {
  const { buildFirmware } = await import("../moddable/build-firmware.js");
  const { userManifest, needed } = await buildFirmware(file, target, folder, options).catch(explainFileError);
  if (userManifest) printNote(`Using the settings in ${userManifest}`);
  else if (needed.length) {
    const modules = needed.map((name) => JSON.stringify(name)).join(", ");
    printNote(
      `warning: the board will not find ${modules}. ` +
        `Add a manifest.json beside ${file} that includes Moddable's for each.`,
    );
  }
}

export function addBuildCommand(program: Command): void {
  program
    .command("build")
    .description("write a folder that Moddable's mcconfig builds; needs no SDK")
    .argument("<file>", FIRMWARE_ARGUMENT)
    .showHelpAfterError()
    .addOption(targetOption())
    .option("--out <folder>", "where to write", "build")
    .addOption(generatorsOption())
    .action(async (file: string, { target, out, ...options }: BuildOptions & { target: Target; out: string }) => {
      const folder = resolve(out);
      await buildAndReport(file, target, folder, options);
      printNote(`Wrote ${folder}. To flash it, run there: mcconfig -m -p ${target.platform}`);
      const { makeCanRead } = await import("../moddable/user-manifest.js");
      if (!makeCanRead(folder)) {
        printNote(
          "The SDK's makefiles cannot read that path, so first copy the folder to a plainer one, or use xs-rtos flash.",
        );
      }
    });
}
