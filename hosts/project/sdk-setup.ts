/** The Moddable SDK that xs-rtos is for, and what its installer, xs-dev, leaves on a computer. */
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { parseEnv } from "node:util";

export const SDK_VERSION = "8.2.3";
export const SET_UP_SDK = `npx xs-dev setup --release ${SDK_VERSION}`;

/** xs-dev writes where the SDK and the toolchains are into a script, which no shell reads unless it is told to. */
export function xsDevVariables(): NodeJS.ProcessEnv {
  const script = join(process.env.HOME ?? homedir(), ".local/share/xs-dev-export.sh");
  if (!existsSync(script)) return {};
  // Only a shell can work out a value that names another variable.
  const plain = readFileSync(script, "utf8").match(/^export [^$\n]*$/gm) ?? [];
  return parseEnv(plain.join("\n"));
}

export const sdkVariable = (name: string): string | undefined => process.env[name] ?? xsDevVariables()[name];
