/** The chips' power port links the vendor's sleep code, so only firmware that may use it is given it. */
import { readFileSync } from "node:fs";
import type { XsBundle } from "../../link/bundle.js";
import { builtFile } from "../../project/package-files.js";

/** The statement that installs it. */
export const POWER_PORT = `import ${JSON.stringify(builtFile("ports/moddable/native-power"))};`;

const POWER_CALLS = /\bfunction (?:deepSleep|bootCause|keepAwake|retained)\b/;

/** `configure` always names `lightSleep`, so that is looked for in the user's own files and settings. */
export function usesPower({ kernel, files, resolver }: XsBundle): boolean {
  if (POWER_CALLS.test(kernel.code)) return true;
  const texts = [JSON.stringify(resolver.manifest.config), ...files.map((file) => readFileSync(file, "utf8"))];
  return texts.some((text) => text.includes("lightSleep"));
}
