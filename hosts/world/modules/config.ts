/** What "mc/config" is made of. */
import { currentDevices } from "../devices/current.js";
import { liveView } from "./live-view.js";

/** The manifests' `config`, under the settings of whichever simulation is running. */
export function liveConfig(values: Readonly<Record<string, unknown>>): Readonly<Record<string, unknown>> {
  return liveView(() => Object.freeze({ ...values, ...currentDevices()?.overrides }));
}
