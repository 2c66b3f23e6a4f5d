/** Works out the target and the settings of a command that simulates. */
import { type Manifest, realFile } from "../../project/manifest-file.js";
import { Resolver } from "../../project/resolver.js";
import { EXAMPLE_SECRETS, findExposure, hideValues, isSecret } from "../../project/secrets.js";
import { parseSettings, settingsOver } from "../../project/settings.js";
import { chooseTarget } from "../../project/targets/choose.js";
import type { TargetDescription } from "../../project/targets/index.js";
import { portSettingsIn } from "../../project/targets/port-settings.js";
import { printNote } from "./output.js";

export interface BoardChoice {
  target: TargetDescription | undefined;
  /** The values of "mc/config" that the command line changes. */
  config: Manifest;
}

/** A command's options as commander gives them. */
export type Unchosen<Options> = Omit<Options, keyof BoardChoice> & { target?: string };

export function chooseBoard(
  file: string,
  flags: { target?: string; realNetwork?: boolean },
  settings: string[],
): BoardChoice {
  const target = chooseTarget(flags.target, file);
  const { config, manifest, secrets } = Resolver.of(realFile(file), { platform: target?.platform });
  const { real, example } = secrets!;
  // Made-up values serve scripted servers as well as real values do.
  if (flags.realNetwork && example.values && !real.values)
    printNote(`There is no ${real.file}, so real servers get the made-up values of ${EXAMPLE_SECRETS}.`);
  const exposure = findExposure(secrets!);
  if (exposure) printNote(exposure);
  const given = parseSettings(settings, config);
  hideValues(Object.fromEntries(Object.entries(given).filter(([name]) => isSecret(secrets!, name))));
  return {
    target: target && { ...target, ...portSettingsIn(manifest.defines) },
    config: settingsOver(config, given),
  };
}
