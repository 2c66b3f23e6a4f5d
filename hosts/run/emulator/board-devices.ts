/** Loads what a firmware on an emulated board needs from the host: the simulated modules, and the user's script. */
import { pathToFileURL } from "node:url";
import { builtFile } from "../../project/package-files.js";
import { type Simulated, SIMULATED_GLOBALS, SIMULATED_MODULES } from "../../project/catalogue.js";
import { type FirmwareOptions, loadDeviceScript } from "../node/firmware.js";
import type { TargetDescription } from "../../project/targets/index.js";
import type { BoardDevices } from "./channel/world.js";

type Options = Pick<FirmwareOptions, "devices" | "typeCheck" | "config"> & { readonly target?: TargetDescription };

async function exportsOf(entries: readonly Simulated[]): Promise<[string, { default?: unknown }][]> {
  return Promise.all(entries.map(async ({ name, file }) => [name, await import(pathToFileURL(builtFile(file)).href)]));
}

/** `externals` are the modules that the firmware's bundle leaves to its host. */
export async function loadBoardDevices(externals: readonly string[], options: Options): Promise<BoardDevices> {
  const { devices: file, typeCheck, target, config } = options;
  const modules = await exportsOf(SIMULATED_MODULES.filter(({ name }) => externals.includes(name)));
  // The SDK has no provider for some targets.
  const globals = await exportsOf(
    SIMULATED_GLOBALS.filter(({ name }) => name !== "device" || !target || target.device.io),
  );
  const script = file === undefined ? undefined : await loadDeviceScript({ file, typeCheck, config });
  return {
    target,
    modules: Object.fromEntries(modules),
    globals: Object.fromEntries(globals.map(([name, exports]) => [name, exports.default])),
    script: script?.run,
  };
}
