import { builtFile, partOf } from "../../project/package-files.js";
import { installedSdk, isSdkLibrary, pathWithin } from "../../project/sdk-files.js";
import { isDebugged } from "../debugging.js";
import type { Pass } from "../module.js";
import { FiberRewriter } from "./for-fibers.js";
import { TwinRewriter } from "./twins.js";

/** It has what rewritten code calls where there are fibers, and `preemptible` itself. */
export const ON_FIBERS = builtFile("ports/common/preemptible");

/** One of the SDK's drivers. */
export function isDriver(file: string): boolean {
  const sdk = installedSdk();
  return sdk !== undefined && /^modules\/(drivers|io\/expander)\//.test(pathWithin(sdk, file) ?? "");
}

/** The SDK builds its other modules into a board's image as they are, so they are left so on every host. */
export function isRewritable(file: string): boolean {
  return !partOf(file) && (!isSdkLibrary(file) || isDriver(file));
}

/** Lets a module's plain functions be paused inside `preemptible`. */
export const makePausable: Pass = (source, { file, format, profile }) => {
  if (!profile.preemptible || !isRewritable(file)) return undefined;
  if (profile.fibers) return new FiberRewriter(source, { format, runtime: ON_FIBERS }).rewrite();
  const isCovered = profile.isCovered || isDebugged();
  return new TwinRewriter(source, { format, runtime: "xs-rtos/runtime", isCovered }).rewrite();
};
