/** Finds the user's Moddable SDK and toolchain, and runs the SDK's tools. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { UserError } from "../../project/user-error.js";
import type { Target } from "./target.js";

const ON_WINDOWS = process.platform === "win32";
const SDK_HOST = ON_WINDOWS ? "win" : process.platform === "darwin" ? "mac" : "lin";

function missing(problem: string, device?: string): Error {
  const setup = `npx xs-dev setup${device ? ` --device ${device}` : ""}`;
  return new UserError(`${problem}. Set it up with \`${setup}\`, then open a new terminal.`);
}

function requireFolder(variable: string, what: string, device?: string): string {
  const folder = process.env[variable];
  if (!folder) throw missing(`${what} was not found: ${variable} is not set`, device);
  if (!existsSync(folder))
    throw missing(`${what} was not found: ${variable} is ${folder}, which does not exist`, device);
  return folder;
}

export function requireSdk(): string {
  return requireFolder("MODDABLE", "The Moddable SDK");
}

export function requireToolchain({ nativePort: chip }: Target): void {
  if (chip === "esp32") requireFolder("IDF_PATH", "ESP-IDF 6.0, the ESP32's toolchain,", chip);
  if (chip !== "esp8266") return;
  const { BASE_DIR = homedir(), ESP_BASE = join(homedir(), "esp") } = process.env;
  const core = join(ON_WINDOWS ? join(BASE_DIR, "esp") : ESP_BASE, "esp8266-2.3.0");
  if (!existsSync(core))
    throw missing(`The ESP8266's toolchain, with Arduino core 2.3.0, was not found at ${core}`, chip);
}

/** The SDK's tools call one another by name, so they must be on the PATH, where the user's own come first. */
export function sdkEnvironment(): NodeJS.ProcessEnv {
  const key = Object.keys(process.env).find((name) => name.toUpperCase() === "PATH") ?? "PATH";
  const tools = join(requireSdk(), "build/bin", SDK_HOST, "release");
  return { ...process.env, [key]: [process.env[key], tools].filter(Boolean).join(delimiter) };
}

/** Returns mcconfig's exit code. No shell sees the arguments, which may hold a password. */
export function runMcconfig(folder: string, parameters: readonly string[], serialPort?: string): number {
  const env = { ...sdkEnvironment(), ...(serialPort && { UPLOAD_PORT: serialPort }) };
  // On Windows, mcconfig is a batch file around this same call.
  const [command, ...leading] = ON_WINDOWS ? ["tools", "mcconfig"] : ["mcconfig"];
  const { error, status } = spawnSync(command, [...leading, ...parameters], { cwd: folder, env, stdio: "inherit" });
  if (error)
    throw missing(`The Moddable SDK's mcconfig could not be run (${error.message}): its tools may not be built`);
  return status ?? 1;
}
