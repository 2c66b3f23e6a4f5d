/** Where the Moddable SDK is, and which files are its own. */
import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, posix, relative, sep } from "node:path";
import { SDK_NETWORK_FILES } from "./sdk-network.js";
import { SDK_VERSION, sdkVariable, SET_UP_SDK } from "./sdk-setup.js";

export const BASE_MANIFEST = "examples/manifest_base.json";
export const IO_MANIFEST = "modules/io/manifest.json";

export function installedSdk(): string | undefined {
  const folder = sdkVariable("MODDABLE");
  return folder && existsSync(folder) ? realpathSync(folder) : undefined;
}

/** The path from `folder` to a file inside it, with forward slashes. */
export function pathWithin(folder: string, file: string): string | undefined {
  const path = relative(folder, file);
  return isAbsolute(path) || path.split(sep)[0] === ".." ? undefined : path.replaceAll(sep, "/");
}

export function isDependency(file: string): boolean {
  return /[\\/]node_modules[\\/]/.test(file);
}

const pathInSdk = (file: string, sdk: string | undefined): string =>
  (sdk && isAbsolute(file) && pathWithin(sdk, file)) || "";

/** Whether a file is one of the SDK's libraries. Its examples are projects like any other, but for the network's. */
export function isSdkLibrary(file: string, sdk = installedSdk()): boolean {
  return /^(modules|build\/(devices|simulators))\//.test(pathInSdk(file, sdk)) || isSdkNetworkFile(file, sdk);
}

export function isSdkNetworkFile(file: string, sdk = installedSdk()): boolean {
  return SDK_NETWORK_FILES.has(pathInSdk(file, sdk));
}

/** For an importer, of which jest tells only the folder. */
export function isBesideSdkNetworkFile(file: string, sdk: string | undefined): boolean {
  const path = pathInSdk(file, sdk);
  return path !== "" && [...SDK_NETWORK_FILES].some((each) => posix.dirname(each) === posix.dirname(path));
}

/** Follows the name of one of the SDK's network classes in a sentence. */
export function needsSdk(): string {
  return `is the Moddable SDK's own JavaScript, which runs only from the SDK. ${howToGetSdk()} xs-rtos/net needs none.`;
}

export function howToGetSdk(): string {
  const MODDABLE = sdkVariable("MODDABLE");
  const problem = MODDABLE ? `MODDABLE is ${MODDABLE}, which does not hold it` : "MODDABLE is not set";
  return (
    `${problem}. Get the Moddable SDK with \`${SET_UP_SDK}\`, or set MODDABLE to a clone of tag ${SDK_VERSION} of ` +
    "https://github.com/Moddable-OpenSource/moddable, which serves all but flash."
  );
}
