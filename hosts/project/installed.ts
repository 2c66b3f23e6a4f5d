/** Where npm has put things. */
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { input } from "./inputs.js";

const PACKAGE_NAME = /^(@[^/]+\/)?[^/.@#][^/:]*(?=\/|$)/;

/** The nearest `path` in `folder` or above it. */
export function findAbove(folder: string, path: string): string | undefined {
  if (existsSync(input(join(folder, path)))) return join(folder, path);
  return folder === dirname(folder) ? undefined : findAbove(dirname(folder), path);
}

/** The folder of the installed package that an import names. */
export function packageFolder(specifier: string, importer: string): string | undefined {
  const [name] = PACKAGE_NAME.exec(specifier) ?? [];
  return name && findAbove(dirname(importer), join("node_modules", name));
}
