/** The network port brings in the SDK's sockets and Wi-Fi, so only firmware that may use it is given it. */
import type { XsBundle } from "../../link/bundle.js";
import { builtFile } from "../../project/package-files.js";
import type { Resolver } from "../../project/resolver.js";
import { SDK_MODULES } from "../../project/sdk-modules.js";
import { readSourceText } from "../../project/source-text.js";
import { findTarget } from "../../project/targets/index.js";
import type { BoardConfig } from "./board-config.js";
import type { Target } from "./target.js";

const importOf = (name: string): string => `import ${JSON.stringify(builtFile(`ports/moddable/${name}`))};`;

/** The statement that installs all but its classes. */
export const platformNetwork = (isNative: boolean): string => importOf(isNative ? "native-network" : "timer-network");

/** The statement that follows that one. */
export const SOCKETS = importOf("sockets");

export function usesNetwork({ kernel }: XsBundle): boolean {
  const { sources }: { sources: string[] } = JSON.parse(kernel.map);
  return sources.some((source) => /[\\/]src[\\/]net[\\/]network-port\.[jt]s$/.test(source));
}

/**
 * The manifest to include, if any, that puts ports/moddable/network-setup.js in the place of the SDK's set-up. There is
 * none for a firmware with no network, nor for a project that leaves that module out or has its own.
 */
export function networkSetup(
  { platform, nativePort }: Target,
  { manifest }: Resolver,
  { open, secret }: BoardConfig,
  added: readonly string[],
): string[] {
  if (!nativePort || findTarget(platform)?.chip.hasWiFi === false) return [];
  if (manifest.files.some((file) => readSourceText(file).includes("setup/network"))) return [];
  // Only the manifest with the set-up brings this module.
  const hasSetup = [...added, ...manifest.sdkManifests].some((each) => SDK_MODULES.get(each)?.includes("sntp"));
  const { ssid } = { ...manifest.config, ...open, ...secret };
  return hasSetup || ssid ? ["./xs-rtos/moddable/manifest_network.json"] : [];
}
