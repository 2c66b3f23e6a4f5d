/** Turns a firmware into a folder that mcconfig builds with no help from xs-rtos, on this computer or another. */
import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { join, relative } from "node:path";
import { parseAst } from "rollup/parseAst";
import { bundle } from "../compiler/bundle.js";
import { builtFile, PACKAGE_ROOT } from "../package-files.js";
import { UserError } from "../user-error.js";
import { type Files, writeOutput } from "./output-folder.js";
import { sealKernel, unsealFirmware } from "./seal.js";
import type { Chip, Target } from "./target.js";
import { findUserManifest, type Manifest, relocateManifest } from "./user-manifest.js";

const BASE_MANIFEST = "$(MODDABLE)/examples/manifest_base.json";
const IO_MANIFEST = "$(MODDABLE)/modules/io/manifest.json";
/** The SDK's IO manifest needs these C files, but leaves them to a board's, so without a board it does not compile. */
const ESP8266_GPIO = "$(MODDABLE)/modules/pins/digital/esp/modGPIO";
const BASE_MODULES = ["timer", "time", "mc/config"];
const IO_MODULE =
  /^embedded:(io\/(analog|digital|digitalbank|i2c|smbus|pwm|serial|spi|socket\/\w+)|provider\/builtin)$/;
const MAIN = "xs-rtos/main";
const KERNEL = "xs-rtos/kernel";

export interface BuildOptions {
  /** Leaves task code as generators on a chip that could run it on fibers. */
  readonly generators?: boolean;
}

export interface Built {
  readonly userManifest?: string;
  /** Moddable's modules that the firmware imports, and that only the user's manifest can supply. */
  readonly needed: readonly string[];
}

/** The quoted path of the module whose `start` suits the target. */
export function startModule(isNative: boolean): string {
  return JSON.stringify(builtFile(`ports/moddable/${isNative ? "native" : "timer"}-start`));
}

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** xsc takes every source's path as relative to the map. */
function mapForXsc(text: string, folder: string): string {
  const map = JSON.parse(text) as { sources: string[] };
  return JSON.stringify({
    ...map,
    sources: map.sources.map((source) => relative(folder, source)),
    sourcesContent: undefined,
  });
}

function awaitsOutsideFunctions(node: unknown): boolean {
  if (typeof node !== "object" || node === null) return false;
  const { type = "", await: isForAwait } = node as { type?: string; await?: boolean };
  if (type.includes("Function")) return false;
  return type === "AwaitExpression" || isForAwait === true || Object.values(node).some(awaitsOutsideFunctions);
}

function addNativePort(files: Files, chip: Chip): Manifest {
  for (const folder of [chip, "common", "moddable"]) {
    const source = join(PACKAGE_ROOT, "ports", folder);
    for (const name of readdirSync(source).filter(
      (each) => /\.[ch]$/.test(each) || (folder === chip && each === "manifest.json"),
    )) {
      files.set(`xs-rtos/${folder}/${name}`, readFileSync(join(source, name)));
    }
  }
  return { include: `./${chip}/manifest.json`, modules: chip === "esp8266" ? { "*": ESP8266_GPIO } : undefined };
}

function kernelManifest(files: Files, { chip, platform }: Target): Manifest {
  const wrongPlatform = { error: `This folder was built for ${chip}. Run xs-rtos build again with another --target.` };
  return {
    modules: { [KERNEL]: "./kernel.js" },
    preload: [KERNEL],
    platforms: chip && { [platform.split("/")[0]]: addNativePort(files, chip), "...": wrongPlatform },
  };
}

export async function buildFirmware(
  file: string,
  target: Target,
  folder: string,
  options: BuildOptions = {},
): Promise<Built> {
  const entry = `
    import main from "firmware";
    import { due } from "xs-rtos/runtime";
    import { start } from ${startModule(target.chip !== undefined)};
    export default () => start(main, () => due);`;
  const {
    kernel,
    firmware,
    files: bundled,
    externals,
  } = await bundle({ file, entry, fibers: target.chip !== undefined && !options.generators });
  // The SDK would build it, and the board would fail at boot.
  if (awaitsOutsideFunctions(parseAst(firmware.code))) {
    throw new UserError(
      `${file}, or a file that it imports, has a top-level await. Move it into main, or use waitFor in a task.`,
    );
  }

  const userManifest = findUserManifest(realpathSync(file));
  const { manifest, files }: { manifest: Manifest; files: Files } = userManifest
    ? relocateManifest(userManifest, bundled)
    : { manifest: {}, files: new Map() };
  const io = externals.some((name) => IO_MODULE.test(name)) ? [IO_MANIFEST] : [];

  files.set("xs-rtos/kernel.js", `${sealKernel(kernel.code).code}//# sourceMappingURL=kernel.js.map\n`);
  files.set("xs-rtos/kernel.js.map", mapForXsc(kernel.map, join(folder, "xs-rtos")));
  files.set("xs-rtos/manifest.json", json(kernelManifest(files, target)));
  // With the maps, xsbug and stack traces show the user's own lines.
  files.set("main.js", `${unsealFirmware(firmware.code, KERNEL)}//# sourceMappingURL=main.js.map\n`);
  files.set("main.js.map", mapForXsc(firmware.map, folder));
  files.set(
    "manifest.json",
    json({
      ...manifest,
      include: [...new Set([BASE_MANIFEST, "./xs-rtos/manifest.json", ...io, ...[manifest.include ?? []].flat()])],
      modules: { ...(manifest.modules as object), [MAIN]: "./main.js" },
      creation: { ...(manifest.creation as object), main: MAIN },
    }),
  );
  writeOutput(folder, files);
  return { userManifest, needed: externals.filter((name) => !BASE_MODULES.includes(name) && !IO_MODULE.test(name)) };
}
