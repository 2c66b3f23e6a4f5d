import { createHash } from "node:crypto";
import { basename, join, resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import type { BuildOptions } from "../moddable/build-firmware.js";
import { requireSdk, requireToolchain, runMcconfig } from "../moddable/sdk.js";
import type { Target } from "../moddable/target.js";
import { UserError } from "../../project/user-error.js";
import { generatorsOption } from "./arguments.js";
import { settingsArgument } from "./board-choice.js";
import { buildAndReport, defaultTarget, FIRMWARE_ARGUMENT, targetOption, typeCheckOption } from "./build.js";

/** The SDK's makefiles put the port into shell commands unquoted. */
function serialPort(text: string): string {
  if (/^[\w./:@+-]+$/.test(text)) return text;
  throw new InvalidArgumentError("Give a serial port, such as /dev/ttyUSB0 or COM3.");
}

/** Inside the SDK, whose path make can read. mcconfig names its products after the folder, so each has its own. */
function workFolder(file: string): string {
  const digest = createHash("sha256").update(resolve(file)).digest("hex").slice(0, 8);
  return join(requireSdk(), "build/tmp/xs-rtos", `${basename(file).replace(/\..*/, "").replace(/\W/g, "_")}-${digest}`);
}

export function addFlashCommand(program: Command): void {
  program
    .command("flash")
    .description("build a firmware and put it on a board, with your Moddable SDK")
    .argument("<file>", FIRMWARE_ARGUMENT)
    .addArgument(settingsArgument())
    .showHelpAfterError()
    .addOption(targetOption())
    .option("--port <port>", "the board's serial port (default: the SDK's choice)", serialPort)
    .option("--debug", "flash a debug build, and show its log in xsbug")
    .addOption(generatorsOption())
    .addOption(typeCheckOption())
    .action(
      async (
        file: string,
        settings: string[],
        options: BuildOptions & { target?: Target; port?: string; debug?: boolean },
      ) => {
        const { target = defaultTarget(file), port, debug } = options;
        const folder = workFolder(file);
        requireToolchain(target);
        if (!(await buildAndReport(file, target, folder, options))) throw new UserError("Nothing was flashed.");
        process.exitCode = runMcconfig(
          folder,
          [...(debug ? ["-d"] : []), "-m", "-p", target.platform, ...settings],
          port,
        );
      },
    );
}
