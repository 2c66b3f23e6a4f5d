/** Which of the SDK's manifests supplies which module, where there may be no SDK to read. */
import { SIMULATED_MODULES } from "./catalogue.js";
import { SDK_MODULES } from "./sdk-modules.js";

/** The SDK keeps what is for one platform in a folder of that platform's name. */
const PLATFORM_FOLDER = /\/(esp|esp32|lin|mac|win|pico|nrf52|zephyr|pebble)\//;

export function namesFrom(manifest: string): string[] {
  const simulated = SIMULATED_MODULES.filter(({ manifests }) => manifests.includes(manifest));
  return [...(SDK_MODULES.get(manifest) ?? []), ...simulated.map(({ name }) => name)];
}

/** Those that bring the least else come first. */
export function suppliersOf(name: string): string[] {
  return [...SDK_MODULES]
    .filter(([, names]) => names.includes(name))
    .sort(([a, first], [b, second]) => first.length - second.length || a.length - b.length)
    .map(([manifest]) => manifest);
}

/** The manifest to recommend: one for every platform, or else one for this platform. */
export function manifestFor(name: string, platform: string): string | undefined {
  const recommended = SIMULATED_MODULES.find((each) => each.name === name)?.manifests[0];
  const suppliers = suppliersOf(name);
  const onlyFor = (manifest: string): string | undefined => PLATFORM_FOLDER.exec(manifest)?.[1];
  return (
    recommended ??
    suppliers.find((manifest) => !onlyFor(manifest)) ??
    suppliers.find((manifest) => onlyFor(manifest) === platform.split("/")[0])
  );
}
