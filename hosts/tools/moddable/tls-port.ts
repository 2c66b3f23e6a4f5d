/** Gives a firmware that uses TLS the common roots, and the `TlsPort`. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { XsBundle } from "../../link/bundle.js";
import { PACKAGE_ROOT } from "../../project/package-files.js";
import { SDK_MODULES } from "../../project/sdk-modules.js";
import { NO_TLS_ON_ESP8266 } from "../../project/tls-support.js";
import { UserError } from "../../project/user-error.js";
import type { Files } from "./output-folder.js";
import type { Target } from "./target.js";

const TLS_SOCKET = "embedded:io/socket/tcp/tls";
const TLS_MEMBERS = ["https", "mqtts", "wss"].map((name) => `device.network.${name}`);

/** `added` are the SDK's manifests that the build includes. */
export function usesTls(target: Target, bundle: XsBundle, added: readonly string[]): boolean {
  const { globals, externals, resolver } = bundle;
  if (target.nativePort === "esp8266") {
    // A manifest alone shows no use. A firmware that reaches TLS in some other way is told when it does.
    const use = [...globals, ...externals].find((name) => name === TLS_SOCKET || TLS_MEMBERS.includes(name));
    if (use) throw new UserError(`The firmware uses ${use}. ${NO_TLS_ON_ESP8266}`);
    return false;
  }
  const included = [...added, ...resolver.manifest.sdkManifests];
  return included.some((manifest) => SDK_MODULES.get(manifest)?.includes(TLS_SOCKET));
}

/** Returns the manifests that the build must include. */
export function addTlsPort(files: Files): string[] {
  const folder = join(PACKAGE_ROOT, "ports/tls");
  for (const name of readdirSync(folder)) files.set(`xs-rtos/tls/${name}`, readFileSync(join(folder, name)));
  return ["./xs-rtos/tls/manifest.json"];
}
