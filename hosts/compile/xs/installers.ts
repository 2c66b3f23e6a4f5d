/** Modules that prepare the globals and the prototypes as they are preloaded. They belong with the kernel, in flash. */
import { portFile, SUPPLIED, SUPPLIERS, TIMERS } from "../globals.js";

/** The start of their ids. The rest is a supplied global's name, or a function's in ports/globals/overrides.ts. */
export const INSTALLER = "\0install:";

export function installerCode(id: string): string {
  const name = id.slice(INSTALLER.length);
  const from = (file: string): string => `from ${JSON.stringify(portFile(file))};`;
  if (!SUPPLIED.includes(name)) return `import { ${name} } ${from("overrides")} ${name}();`;
  // One of the host's own modules may have defined the global already.
  if (!TIMERS.includes(name))
    return `import { ${name} as value } ${from(SUPPLIERS[name])} globalThis.${name} ??= value;`;
  return `import Timer from "timer"; import { timersOn } ${from("timers")} globalThis.${name} ??= timersOn(Timer).${name};`;
}
