/** Loads what a firmware on an emulated board needs from the host: the simulated modules, and the user's script. */
import { pathToFileURL } from "node:url";
import { builtFile } from "../package-files.js";
import { type Simulated, SIMULATED_GLOBALS, SIMULATED_MODULES } from "../simulator/catalogue.js";
import type { DevicesSetup } from "../simulator/devices/devices.js";
import { loadFirmware } from "../simulator/firmware.js";
import { UserError } from "../user-error.js";
import type { BoardDevices } from "./channel/world.js";

async function exportsOf(entries: readonly Simulated[]): Promise<[string, { default?: unknown }][]> {
  return Promise.all(entries.map(async ({ name, file }) => [name, await import(pathToFileURL(builtFile(file)).href)]));
}

/** `imports` are the modules that the firmware's bundle leaves to its host. */
export async function loadBoardDevices(
  file: string,
  imports: readonly string[],
  options: { readonly devices?: string; readonly typeCheck?: boolean } & DevicesSetup,
): Promise<BoardDevices> {
  const missing = imports.filter((name) => !SIMULATED_MODULES.some((module) => module.name === name));
  if (missing.length > 0)
    throw new UserError(`${file} imports "${missing.join('", "')}", which is neither installed nor simulated.`);
  const modules = await exportsOf(SIMULATED_MODULES.filter(({ name }) => imports.includes(name)));
  const globals = await exportsOf(SIMULATED_GLOBALS);
  const script =
    options.devices === undefined
      ? undefined
      : await loadFirmware({ file: options.devices, typeCheck: options.typeCheck });
  return {
    target: options.target,
    config: options.config,
    modules: Object.fromEntries(modules),
    globals: Object.fromEntries(globals.map(([name, exports]) => [name, exports.default])),
    script: script && ((devices) => (script.instantiate() as (devices: unknown) => void)(devices)),
    mapScriptStack: script?.mapStack,
  };
}
