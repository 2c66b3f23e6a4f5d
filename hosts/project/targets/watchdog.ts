import { type Manifest, objectAt } from "../manifest-file.js";
import { UserError } from "../user-error.js";

const MIN_MS = 100;

/** What the manifests' `defines` set the ports' watchdog to, as ports/moddable/xs_rtos_defines.h takes it. */
export function watchdogMsIn(defines: Manifest): number | undefined {
  const written = objectAt(defines, "xs_rtos", "manifest.json").watchdog_ms;
  if (written === undefined) return undefined;
  // mcconfig writes a string into the C as it is.
  const ms = typeof written === "string" && written.trim() !== "" ? Number(written) : written;
  if (typeof ms === "number" && Number.isInteger(ms) && (ms === 0 || ms >= MIN_MS)) return ms;
  throw new UserError(`defines.xs_rtos.watchdog_ms in the manifest must be 0, for no watchdog, or at least ${MIN_MS}.`);
}
