/** What the manifests' `defines` set in the ports, as ports/moddable/xs_rtos_defines.h takes it. */
import { type Manifest, objectAt } from "../manifest-file.js";
import { UserError } from "../user-error.js";

const MIN_WATCHDOG_MS = 100;
const MIN_LOG_BYTES = 256;

export interface PortSettings {
  /** 0 is for no watchdog. */
  readonly watchdogMs?: number;
  readonly logBytes?: number;
}

export function portSettingsIn(defines: Manifest): PortSettings {
  const read = (name: string, isAllowed: (value: number) => boolean, allowed: string): number | undefined => {
    const written = objectAt(defines, "xs_rtos", "manifest.json")[name];
    if (written === undefined) return undefined;
    // mcconfig writes a string into the C as it is.
    const value = typeof written === "string" && written.trim() !== "" ? Number(written) : written;
    if (typeof value === "number" && Number.isInteger(value) && isAllowed(value)) return value;
    throw new UserError(`defines.xs_rtos.${name} in the manifest must be ${allowed}.`);
  };
  return {
    watchdogMs: read(
      "watchdog_ms",
      (ms) => ms === 0 || ms >= MIN_WATCHDOG_MS,
      `0, for no watchdog, or at least ${MIN_WATCHDOG_MS}`,
    ),
    logBytes: read("log_bytes", (bytes) => bytes >= MIN_LOG_BYTES, `at least ${MIN_LOG_BYTES}`),
  };
}
