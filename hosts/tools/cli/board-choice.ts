/** What several commands take: the target, and the settings for "mc/config". */
import { relative } from "node:path";
import { Argument, Option } from "commander";
import { type Manifest, realFile } from "../../project/manifest-file.js";
import { Resolver } from "../../project/resolver.js";
import { EXAMPLE_SECRETS } from "../../project/secrets.js";
import { parseSettings, settingsOver } from "../../project/settings.js";
import { chooseTarget, NO_TARGET } from "../../project/targets/choose.js";
import { SIMULATED_TARGETS } from "../../project/targets/families.js";
import type { TargetDescription } from "../../project/targets/index.js";
import { watchdogMsIn } from "../../project/targets/watchdog.js";
import { printNote } from "./output.js";

export interface BoardChoice {
  target: TargetDescription | undefined;
  /** The values of "mc/config" that the command line changes. */
  config: Manifest;
}

/** A command's options as commander gives them. */
export type Unchosen<Options> = Omit<Options, keyof BoardChoice> & { target?: string };

export function simulatedTargetOption(): Option {
  const choices = `${SIMULATED_TARGETS} (default: the project's; "${NO_TARGET}" accepts what any chip would)`;
  return new Option("--target <target>", `the chip or board whose pins and limits apply: ${choices}`);
}

/** It has no parser, since commander's errors would quote what may be a secret. */
export function settingsArgument(): Argument {
  return new Argument("[settings...]", "values for mc/config, such as period=500. Put secrets in secrets.json");
}

export function chooseBoard(file: string, asked: string | undefined, settings: string[]): BoardChoice {
  const target = chooseTarget(asked, file);
  const { config, manifest, secrets } = Resolver.of(realFile(file), { platform: target?.platform });
  const { real, example } = secrets!;
  if (example.values && !real.values)
    printNote(`There is no ${relative(".", real.file)}, so ${EXAMPLE_SECRETS} stands in for it.`);
  return {
    target: target && { ...target, watchdogMs: watchdogMsIn(manifest.defines) },
    config: settingsOver(config, parseSettings(settings, config)),
  };
}
