/** Writes sdk-modules.ts from the SDK in $MODDABLE. Run it, and Prettier, when the supported SDK changes. */
import { readdirSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { PACKAGE_ROOT } from "./package-files.js";
import { UserError } from "./user-error.js";
import { mergeManifests } from "./merged-manifest.js";
import { BASE_MANIFEST, howToGetSdk, installedSdk } from "./sdk-files.js";
import { SDK_VERSION } from "./sdk-setup.js";

const PLATFORMS = ["esp32", "esp32/esp32c3", "esp"];
const LIBRARY = /^(modules\/.*\/manifest[^/]*|examples\/manifest_\w+|examples\/io\/.*\/manifest[^/]*)\.json$/;
const NOT_FOR_FIRMWARE = /^examples\/manifest_(mod|typings)\b/;

const sdk = installedSdk();
if (!sdk) throw new Error(howToGetSdk());

function namesIn(manifest: string | undefined, platform: string): string[] {
  try {
    const { modules, errors } = mergeManifests(manifest && join(sdk!, manifest), { platform, sdk });
    return errors.length > 0 ? [] : [...modules.keys()];
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
}

const inBase = PLATFORMS.map((platform) => namesIn(undefined, platform));
const inEveryBase = inBase[0].filter((name) => inBase.every((names) => names.includes(name)));
const rows = ["examples", "modules"]
  .flatMap((top) => readdirSync(join(sdk, top), { recursive: true, encoding: "utf8" }).map((path) => join(top, path)))
  .map((path) => path.replaceAll(sep, "/"))
  .filter((path) => LIBRARY.test(path) && !NOT_FOR_FIRMWARE.test(path))
  .sort()
  .map((manifest) => {
    const added = PLATFORMS.flatMap((platform) =>
      namesIn(manifest, platform).filter((name) => !inEveryBase.includes(name)),
    );
    const own = added.filter((name) => !name.startsWith("setup/") && !isBoardsOwn(name, manifest));
    return [manifest, ...new Set(manifest === BASE_MANIFEST ? inEveryBase : own)];
  })
  .filter((row) => row.length > 1 && !row.includes("main"));

/** A board brings modules such as its LED's driver, whatever the manifest. */
function isBoardsOwn(name: string, manifest: string): boolean {
  const without = PLATFORMS.filter((_, index) => !inBase[index].includes(name));
  return without.length < PLATFORMS.length && !without.some((platform) => namesIn(manifest, platform).includes(name));
}

const wrap = (row: string[]): string =>
  row
    .join(" ")
    .replace(/(.{1,115})(?: |$)/g, "$1\n  ")
    .trimEnd();
writeFileSync(
  join(PACKAGE_ROOT, "hosts/project/sdk-modules.ts"),
  `/** Written by survey-sdk.ts from Moddable SDK ${SDK_VERSION}, so that imports can be checked where no SDK is installed. */

/** Each of the SDK's library manifests, and the modules that it adds on the ESP32 or the ESP8266. */
export const SDK_MODULES: ReadonlyMap<string, readonly string[]> = new Map(
  \`
${rows.map(wrap).join("\n")}
\`
    .trim()
    .split(/\\n(?! )/)
    .map((row) => row.split(/\\s+/))
    .map(([manifest, ...names]) => [manifest, names]),
);
`,
);
