/**
 * Which of Moddable's modules and globals are simulated. It is data alone, so that reading it loads no device. The
 * resolver, jest and the emulated boards all work from it: to add a module, write its file and add its entry.
 */

export interface Simulated {
  /** What firmware imports, or the global's name. */
  readonly name: string;
  /**
   * From the package's root, without an extension, as `builtFile` takes it. A module has all of this file's exports,
   * and a global is its default export.
   */
  readonly file: string;
  /** The SDK's manifests that supply it, from `$(MODDABLE)`. The first is the one to recommend. */
  readonly manifests: readonly string[];
}

const BASE = "examples/manifest_base.json";
const IO = "modules/io/manifest.json";

const device = (name: string, file: string, ...manifests: string[]): Simulated => ({
  name,
  file: `hosts/simulator/devices/modules/${file}`,
  manifests,
});

/** A class of ECMA-419, which the manifest of them all supplies and so does its own. */
const io = (name: string, folder = name): Simulated =>
  device(`embedded:io/${name}`, name, IO, `modules/io/${folder}/manifest.json`);

export const SIMULATED_MODULES: readonly Simulated[] = [
  io("analog"),
  io("digital"),
  io("i2c"),
  io("serial"),
  io("smbus", "i2c"),
  device("embedded:provider/builtin", "builtin", IO),
  device("time", "time", BASE),
  device("timer", "timer", BASE),
];

/** One without a manifest is in every host. */
export const SIMULATED_GLOBALS: readonly Simulated[] = [device("device", "builtin", IO), device("trace", "trace")];
