/** A project's default target: `"xs-rtos": { "target": "esp32/esp32c3" }` in its package.json. */
import { dirname, resolve } from "node:path";
import { readPackageText } from "../source-text.js";
import { findAbove } from "../installed.js";
import { UserError } from "../user-error.js";

/** From the package.json nearest to `file`. The name is not checked, since `build` knows more than are simulated. */
export function projectTarget(file: string): { name: string; file: string } | undefined {
  const packageFile = findAbove(dirname(resolve(file)), "package.json");
  return packageFile === undefined ? undefined : targetIn(packageFile);
}

function targetIn(file: string): { name: string; file: string } | undefined {
  const text = readPackageText(file);
  // A file that says nothing of xs-rtos is not ours to judge.
  if (!text.includes('"xs-rtos"')) return undefined;
  let settings: unknown;
  try {
    settings = JSON.parse(text)?.["xs-rtos"];
  } catch (error) {
    throw new UserError(`${file} cannot be read: ${(error as Error).message}`);
  }
  if (settings === undefined) return undefined;
  const isObject = typeof settings === "object" && settings !== null && !Array.isArray(settings);
  const name = isObject ? (settings as { target?: unknown }).target : null;
  if (name === undefined) return undefined;
  if (typeof name === "string") return { name, file };
  throw new UserError(`${file}: write the default target as "xs-rtos": { "target": "esp32/esp32c3" }.`);
}
