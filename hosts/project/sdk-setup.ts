/** The Moddable SDK that xs-rtos is for, and what its installer, xs-dev, leaves on a computer. */
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { parseEnv } from "node:util";

export const SDK_VERSION = "8.2.3";
export const SET_UP_SDK = `npx xs-dev setup --release ${SDK_VERSION}`;

/**
 * Where the SDK and the toolchains are. xs-dev puts that in a script that no shell reads unless it is told to, so the
 * script's variables serve where the environment has none.
 */
export function sdkVariables(): NodeJS.ProcessEnv {
  const script = join(process.env.HOME ?? homedir(), ".local/share/xs-dev-export.sh");
  const lines = existsSync(script) ? readFileSync(script, "utf8").split("\n") : [];
  // Only a shell can work out a value that names another variable.
  const plain = lines.filter((line) => line.startsWith("export ") && !line.includes("$"));
  return { ...parseEnv(plain.join("\n")), ...process.env };
}
