/** What several commands take: the target, and the settings for "mc/config". */
import { Argument, InvalidArgumentError, Option } from "commander";
import { chooseTarget, NO_TARGET } from "../../project/targets/choose.js";
import { SIMULATED_TARGETS } from "../../project/targets/families.js";
import type { TargetDescription } from "../../project/targets/index.js";

export interface BoardChoice {
  target: TargetDescription | undefined;
  config: Record<string, string>;
}

/** A command's options as commander gives them. */
export type Unchosen<Options> = Omit<Options, keyof BoardChoice> & { target?: string };

export function simulatedTargetOption(): Option {
  const choices = `${SIMULATED_TARGETS} (default: the project's; "${NO_TARGET}" accepts what any chip would)`;
  return new Option("--target <target>", `the chip or board whose pins and limits apply: ${choices}`);
}

export function settingsArgument(): Argument {
  return new Argument("[settings...]", "values for mc/config, such as ssid=Home password=secret").argParser(
    (text: string, settings: string[] = []) => {
      if (/^\w+=/.test(text)) return [...settings, text];
      throw new InvalidArgumentError("Give NAME=VALUE, such as ssid=Home.");
    },
  );
}

/** Each value is a string, as mcconfig leaves it. */
export function chooseBoard(file: string, target: string | undefined, settings: string[]): BoardChoice {
  const entries = settings.map((text) => text.split(/=(.*)/s, 2));
  return { target: chooseTarget(target, file), config: Object.fromEntries(entries) };
}
